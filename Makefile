# Every path here is relative, so the checkout may sit under a path with spaces.
PYTHON ?= python3
RUN := .venv/bin/python -m
READY := .venv/.ready

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.PHONY: all baseline benchmark book clean handouts help lab lint lock plan setup test

# The variables that each target takes. Any other one is a slip, and stops the run.
TAKES_all := SCENARIOS CAPACITY REPLICATIONS SEED NOTEBOOKS OUT
TAKES_plan := FILE CAPACITY ARRIVALS NESTING REPLICATIONS SEED ENCODING DECIMAL SHEET OUT
TAKES_handouts := SEED OUT
TAKES := $(sort $(foreach goal,$(or $(MAKECMDGOALS),all),$(TAKES_$(goal))))
TYPED := $(foreach v,$(.VARIABLES),$(if $(filter command line,$(origin $(v))),$(v)))
UNKNOWN := $(filter-out $(TAKES) PYTHON,$(TYPED))
ifneq ($(UNKNOWN),)
$(error Unknown variable $(UNKNOWN); this target takes $(strip $(TAKES) PYTHON))
endif

# Values reach Python through the environment, unexpanded, so a $$ or a quote stays text.
MAKEOVERRIDES :=
$(foreach v,$(TAKES),$(eval override $(v) := $$(value $(v))))
$(foreach v,$(TAKES),$(eval export MRBCM_$(v) := $$($(v))))
VARIED := $(strip $(foreach v,$(filter $(TAKES),$(TAKES_all)),$(if $($(v)),$(v))))

# Named one by one, so that a reader's altered copy of a notebook cannot overwrite the results.
CHAPTERS := 01_problem 02_emr_conditions 03_table2 04_table3 05_audit 06_optimum \
	07_assumptions 08_plan 09_classroom
EXECUTED := $(CHAPTERS:%=outputs/notebooks/%.ipynb)
SOURCES := $(wildcard mrbcm/*.py mrbcm/*/*.py mrbcm/*/*.csv) examples/hotel.csv \
	tools/execute.py tools/reproduce.py

ifeq ($(VARIED),)
all: $(EXECUTED) ## Run the notebooks, and write the tables and figures to outputs/
else
all: $(READY)
	@$(RUN) tools.reproduce
endif

outputs/notebooks/%.ipynb: notebooks/%.ipynb $(SOURCES) $(READY)
	@$(RUN) tools.reproduce $<
	@touch $@

-include $(wildcard outputs/notebooks/*.d)

setup: $(READY) ## Create .venv from the lock file

$(READY): requirements.lock pyproject.toml
	@"$(PYTHON)" -c 'import sys; (3, 11) <= sys.version_info < (3, 14) or sys.exit( \
	"mrbcm needs Python 3.11 to 3.13; choose one with make PYTHON=python3.12")'
	@echo "Installing the locked packages in .venv; the first time takes a minute or two."
	@test -x .venv/bin/pip || "$(PYTHON)" -m venv .venv
	$(RUN) pip install --disable-pip-version-check --no-deps -r requirements.lock
	$(RUN) pip install --disable-pip-version-check --quiet --no-deps --no-build-isolation -e .
	@touch $@

test: lint ## Lint, check types, run the tests, and check every notebook's output
	$(RUN) pytest --nbval --nbval-current-env mrbcm tests notebooks

lint: $(READY) ## Only ruff and mypy
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

baseline: $(EXECUTED) ## Accept today's outputs as the ones that nbval expects
	@for file in $^; do cmp -s $$file notebooks/$${file##*/} || cp $$file notebooks/; done
	@touch $^

plan: $(READY) ## Report on your own classes: make plan FILE=classes.csv CAPACITY=120
	@$(RUN) tools.plan

book: $(READY) ## Build the site in outputs/book
	@$(RUN) tools.book

handouts: $(READY) ## Write students' copies and their keys: make handouts SEED="1 2 3"
	@$(RUN) tools.handouts

lab: $(READY) ## Open the notebooks in JupyterLab
	$(RUN) jupyterlab

benchmark: $(READY) ## Measure speed and memory against a simulator in C (needs cc)
	@$(RUN) tests.benchmark

lock: ## Bring requirements.lock in line with pyproject.toml (needs uv)
	uv pip compile pyproject.toml --quiet --universal --all-extras --python-version 3.11 \
		--fork-strategy fewest --no-annotate --no-header --output-file requirements.lock

clean: ## Remove the executed notebooks and the site; keep tables, runs and plans
	rm -rf outputs/notebooks outputs/book outputs/.unfinished-*

help: ## List the targets
	@sed -n 's/^\([a-z]*\):.*## /\1:/p' Makefile | awk '{sub(":", "\t"); print}' | expand -t 11
	@echo
	@echo "make takes:          $(TAKES_all)"
	@echo "make plan takes:     $(TAKES_plan)"
	@echo "make handouts takes: $(TAKES_handouts)"
