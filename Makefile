# make        runs each notebook with papermill, and writes its tables and figures. For chapter 3:
#     papermill notebooks/03_table2.ipynb outputs/03_table2.ipynb -p output_dir outputs
# make test   lints, tests the package, and checks each notebook's output with nbval:
#     pytest --nbval --nbval-current-env notebooks/03_table2.ipynb
#
# The other targets, whose variables `make help` lists:
#     to read       book lab article
#     to teach      game slides handouts quiz
#     to plan       plan
#     to maintain   setup lint baseline benchmark lowest conda lock clean
#
# make.py does the work, and `python make.py TARGET` does the same where there is no make.
PYTHON ?= python3
GOALS := $(or $(MAKECMDGOALS),all)

.DEFAULT_GOAL := all
.PHONY: $(GOALS) launch

# Values reach Python through the environment, unexpanded, so a $$ or a quote stays text.
TYPED := $(foreach v,$(.VARIABLES),$(if $(filter command line,$(origin $(v))),$(v)))
MAKEOVERRIDES :=
$(foreach v,$(TYPED),$(eval override $(v) := $$(value $(v))))
$(foreach v,$(TYPED),$(eval export MRBCM_$(v) := $$($(v))))
VARIABLES = $(foreach v,$(TYPED),"$(v)=$$MRBCM_$(v)")

# Of make's own options, -B and -jN are handed on.
SHORT = $(filter-out --% -j%,$(MAKEFLAGS))
OPTIONS = $(if $(findstring B,$(firstword $(SHORT))),-B) $(filter-out -j,$(filter -j%,$(MAKEFLAGS)))

# One call serves all the goals, so that `make -j` has nothing to race.
launch:
	@exec "$(PYTHON)" -E -s make.py $(OPTIONS) $(MAKECMDGOALS) $(VARIABLES)

$(filter-out launch,$(GOALS)): launch
	@:
