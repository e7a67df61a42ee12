// The replication as an article. `make article` typesets it into outputs/article.pdf.
// No result is typed here: findings.typ works them out from outputs/tables, and `sure` stops
// the build if the tables no longer bear out its words.
#import "results.typ": *
#import "findings.typ": *

#let title = "Marginal revenue-based capacity management: a partial replication"
#set document(title: title, author: "The mrbcm project", date: none)
#set page(paper: "a4", margin: (x: 2.4cm, top: 2.3cm, bottom: 2.5cm), numbering: "1")
#set text(11pt, lang: "en", region: "gb")
#set par(justify: true)
#set heading(numbering: "1")
#show heading: set text(12pt)
#show heading: set block(above: 1.5em, below: 0.8em)
#set figure(placement: auto)
#show figure: set text(9.5pt)
#show figure.caption: set align(left)
// Letters keep our tables apart from the paper's Tables 1 to 3.
#show figure.where(kind: table): set figure(numbering: "A")
#show figure.where(kind: table): set figure.caption(position: top)
#show table: set par(justify: false)
#set table(align: top + left, inset: (x: 0.45em, y: 0.4em), stroke: (_, y) => (
  top: if y <= 1 { 0.6pt } else { 0.3pt + luma(200) },
  bottom: 0.6pt,
))
#show table.cell.where(y: 0): strong

#let picture(name, caption, alt) = figure(
  image("/outputs/figures/" + name + ".png", width: 100%, alt: alt),
  caption: caption,
)

#align(center)[
  #text(17pt, weight: "bold")[Marginal revenue-based capacity management: \ a partial replication]

  The mrbcm project
]

#block(inset: (x: 1cm, y: 0.4cm))[
  *Abstract.* Wang and Sun propose three heuristics for single-resource capacity control, the
  marginal revenue-based capacity management models MRBCMa, b and c, and test them by simulation in
  #scenarios.len() scenarios. We replicate the study from its text, with exact expected revenues. Its
  main claim holds: the models earn #span(gains) more than first come, first served.
  #sure(cells-agree, "All") #cell-count of its allocations reproduce, with readings of its equations
  that we had to infer. Its table of revenues cannot come from the process that it describes:
  #sure(shortfalls.all(s => s > 0), "all") #table3.len() are too low, by up to
  #percent(up(most(shortfalls))). A conjectured slip in generating arrivals, with two fitted numbers,
  gives every one to within #percent(up(fit.worst, digits: 2), digits: 2), but fails a joint test. In exact
  revenues MRBCMc falls from #sure(c-falls, "first of the three to last in every scenario"), though
  it trails MRBCMb by only #span(c-behind-b, digits: 1). On average the models get
  #span(models.map(mean-share)) of the optimal policy's gain, against
  #percent(mean-share("EMSRb"), digits: 0) for the standard heuristic EMSR-b and
  #percent(mean-share("MeanDemand"), digits: 0) for simply protecting mean demand. On one hotel's
  bookings, MRBCMa gains #percent(hotel("MRBCMa").first()) on average (median #percent(hotel-median))
  with rooms for half the demand, and #percent(hotel("MRBCMa").last()) with rooms for five sixths. The
  paper ends by asking for better models. A known one-line rule that watches the clock gets
  #percent(mean(clock("BudgetRatio", "True"))) of the optimal gain in its scenarios.
]

= The problem and the models

A firm has $C$ units that perish at the end of a horizon. Orders for one unit come from three fare
classes, as independent Poisson processes that run side by side. Class $j$ pays $p_j$, and its
demand $D_j$ has mean $mu_j$. We keep the numbering of Wang and Sun [1], in which class 1 has the
_lowest_ fare. Each order must be accepted or refused at once. There are no cancellations, and a
customer who is refused does not buy up.

A policy fixes allocations $x_1 + x_2 + x_3 = C$ at the start. (The paper calls these protection
levels. A textbook's are their sums from the top, $x_3$ and $x_2 + x_3$.) The allocations are nested:
an order takes a unit from its own, or failing that from the lowest class that has one left, but
never from a higher class.

The baseline is first come, first served (FCFS). Two rules of thumb set $x_j$ in proportion to
$mu_j$ (MWCM) or to $p_j mu_j$ (MRWCM). The three models each make an expected marginal revenue as
nearly equal across the classes as whole units allow. Write $G_j = P(D_j > x_j)$.

*MRBCMa* ignores nesting, and maximises $sum_j p_j E[min(D_j, x_j)]$. So it equates
$ "EMR"_j = p_j G_j. $

*MRBCMb* credits a unit with what a higher class may pay for it:
$ "EMR"_j = G_j v_j + P(D_j = x_j) w_j. $
Each higher class $k$ is taken to overflow, and so to want the unit, with probability $G_k$. The unit
earns the mean fare of the classes that want it, weighted by their $G$. The expectation of that fare
is $v_j$ if class $j$ is among them, and $w_j$ if it is not.

*MRBCMc* charges an idle unit with what a lower class would have paid for it:
$ "EMR"_j = p_j G_j - (1 - G_j) c_j, quad c_1 = 0, quad c_(j+1) = p_j G_j + (1 - G_j) c_j. $

Two things follow where class 1 is all but sure to overflow, as in the paper's scenarios. Its EMR is
then $p_1$, so MRBCMa holds each higher class against $p_1$ by Littlewood's rule [2], and closes the
low fare just where the textbooks' EMSR-a does. And MRBCMc counts a loss twice. It gives class 2 a
unit while $p_2 G_2 - (1 - G_2) p_1 > p_1$, in which the lost low-fare sale stands on both sides.

The paper's Table 1 crosses four mixes of demand, A to D, with four sets of fares, 1 to 4. Capacity
is #a1.capacity throughout, and mean demand #orders. The mixes run from #triple(a1, "mean") to
#triple(scenarios.last(), "mean"), and the fares from #triple(a1, "revenue") to
#triple(scenarios.last(), "revenue"). Its Table 2 gives each policy's allocations, and its Table 3
the mean revenue of 10,000 simulated horizons.

= What reproduces

We wrote the models and a simulator from the text alone. *We have not seen the authors' program, and
have not contacted them.* So that no verdict should rest on sampling noise, we also compute each
expected revenue exactly. In the merged stream there is an $(n + 1)$th order with probability
#box($P(D_1 + D_2 + D_3 > n)$), and it is of class $j$ with probability proportional to $mu_j$. A backward
recursion on $n$ and the units left then prices every allocation. Our simulated means agree with
these values to within #number(simulation-error, digits: 1) standard errors in each of the
#table3.len() cells.

#let marks = (
  "holds": [Reproduced],
  "holds in part": [Reproduced with a correction],
  "fails": [*Not reproduced*],
)
#figure(
  table(
    columns: (1.25fr, auto, 0.72fr, 1.5fr, auto),
    table.header[Claim][Where][Verdict][Evidence][Ch.],
    [The allocations], [Table 2], marks.at("holds in part"),
    [#sure(cells-agree, "All") #cell-count cells, with the readings of @assumed], [3],
    [The revenues], [Table 3], marks.fails,
    [Too low by #span(shortfalls, digits: 2) of the exact values], [4, 5],
    ..for claim in rows("claims") {
      let ties = claim.at("Near-ties")
      (
        claim.Claim, claim.Where.split(", ").last(), marks.at(claim.Verdict),
        [In #claim.at("Passes of 16") of #scenarios.len(), #claim.Test#if ties not in (none, 0) [, with a near-tie in #ties]],
        [5],
      )
    },
  ),
  caption: [The paper's claims, in our words. That MRBCMc is best is implied by Table 3, and not
    stated. Where a claim holds in some scenarios only, the correction is to narrow it to those. In a
    near-tie, two revenues differ by less than 0.1%. The last column gives the chapter, one of the
    project's notebooks (@reproduce), that holds the evidence.],
  placement: bottom,
) <claims>

@claims gives the verdicts, and #sure(mostly-holds, "most") are in the paper's favour. The models do
#sure(models-win, "beat FCFS and both rules of thumb everywhere"). No model falls more than
#percent(up(most(short-of-best))) short of the best allocation under the same rule, so the authors were
right to call them near optimal. On average the printed gain is about right too: the three models
gain #span(models.map(m => mean(gain(m, "paper"))), digits: 1) in print, and
#span(models.map(m => mean(gain(m, "exact"))), digits: 1) exactly. Single scenarios are
further out, by up to #number(up(most(gain-errors)), digits: 1) points. What fails is Table 3’s own
numbers, and the ranking of the three models that rests on them. That table also has small errors of
arithmetic, which change no conclusion:

#for error in arithmetic [- #error.Where: #error.What.]

#let chances(class) = (least, most).map(end => number(end(overflows(class)), digits: 2)).join(" to ")
The paper also simplifies MRBCMc, in its (4.12), on the premise that $G_2$ and $G_3$ are very small.
That is #sure(least(overflows(2) + overflows(3)) > 0.1, "false") at MRBCMc's allocations in Table 2, where $G_2$ runs
from #chances(2) and $G_3$ from #chances(3).

= What had to be assumed <assumed>

The paper asks for EMRs that are as close as possible, but names no solver and no way to round. We start from nothing,
and hand out the units one at a time to the class with the highest EMR, and to the lowest class on a
tie. Another solver might need other readings. With the equations of Section 1, ours gives only #literal-rows of the models' #literal.len() rows of Table 2,
though no allocation is off by more than #literal-units units. The readings in @readings give
#sure(cells-agree, "all") of them.

#let effect(..policies) = span(
  policies.pos().map(p => (reading(p).min, reading(p).max)).flatten(),
  digits: 2,
  signed: true,
)
#figure(
  table(
    columns: (auto, 1.5fr, 1fr, auto),
    table.header[Policy][What we assume][In place of][Effect on revenue],
    [MWCM, MRWCM], [Round down; class 3 takes the rest], [Rounding to the nearest], effect("MWCM", "MRWCM"),
    [MRBCMa], [$P(D_j >= x_j)$, as in the paper's (4.4)], [$P(D_j > x_j)$, as in (4.6)], effect("MRBCMa"),
    [MRBCMb], [Weights $mu_k$, and $P(D_j = x_j + 1)$], [$G_k$, and $P(D_j = x_j)$], effect("MRBCMb"),
    [MRBCMc], [Score class $j$ at $x_j + 1$], [Scoring it at $x_j$], effect("MRBCMc"),
  ),
  caption: [The readings that give Table 2, and their exact effect over the #scenarios.len() scenarios.],
  placement: none,
) <readings>

We found these readings by trying variants against the table, so they are inferred, and the match is
no independent test of them. The second change to MRBCMb is the least sure: it decides #(cases.len() - reading("MRBCMb").rows_at_x) rows, and
another variant fits them as well. The effects are small, but so are the differences between the
models. With the equations of Section 1, MRBCMa is the best of the three in
#reading("MRBCMa").first_as_printed scenarios; with Table 2’s allocations, in #firsts("MRBCMa"). So
whether MRBCMb enhances it depends on the reading.
MRBCMc is the best in #sure(reading("MRBCMc").first_as_printed == 0 and firsts("MRBCMc") == 0, "none, either way").
From here on we use Table 2’s allocations, so the readings play no part in what we say of Table 3.

We read the paper's nesting as borrowing from the lowest class first, which is neither of the
textbooks' rules. Standard nesting, which borrows from the nearest, moves no model's mean share of
the optimal policy's gain by more than #number(up(most(standard-nesting)), digits: 1) points. Theft
nesting, which spends the lowest class's units first, would leave these allocations shares of only
#span(theft-nesting). That is no fault of the rule: allocations planned for it reach
#percent(replanned.theft), #sure(replanned.theft > calc.max(replanned.paper, replanned.standard), "the best of the three rules").

= The paper's Table 3

*The discrepancy.* FCFS needs no simulation. In scenario A1 about #orders orders come for
#a1.capacity units, so all but certainly the first #a1.capacity are served. Their classes are
independent, and so the expected revenue is
$ C dot (sum_j mu_j p_j) / (sum_j mu_j) = #number(a1.capacity * mean-fare). $
The paper prints #number(cell("A1", "FCFS").paper), where the standard error of 10,000 horizons is
#number(cell("A1", "FCFS").stderr). #sure(fcfs-errors.all(z => z > 100), "Every printed FCFS revenue is more than a hundred standard errors too low"),
and the other policies' are too low as well (@gap). We also reran the
table with other nesting rules, with low fares booking first, with normal demand and with shorter
horizons, and each rerun misses some printed cell by #percent(calc.floor(least(innocent)), digits: 0)
of its value or more.

#picture(
  "table3",
  [The paper's Table 3 beside the exact values for the same allocations.],
  "Every policy's printed mean revenue is below its exact one. MRBCMc is first in print and last exactly.",
) <gap>

*A clue.* The four scenarios of a letter have the same demand, and FCFS ignores fares. Their printed
revenues are thus four equations for the mean units sold to three classes. The spare equation is
#sure(equations-met, "met to within rounding"), so the four were run on the same orders. The units sum to
#sure(sold-out, "the capacity"), but in the wrong mix: in A, class 3 bought
#number(sales.at(2).recovered, digits: 1) units where #number(sales.at(2).expected, digits: 1) are
expected. The #sales.len() recovered figures lie #sure(on-line, "within half a unit") of the line
$#number(line-slope, digits: 2) mu_j - #number(-line-intercept, digits: 1)$ (@clue). It is as if
every class, large or small, ran about #number(-line-intercept) of its own orders late.

#picture(
  "recovered_sales",
  [Units sold under FCFS, recovered from the printed revenues. Classes with equal means overlap.],
  "Recovered sales against mean demand lie on a straight line that passes below the origin.",
) <clue>

*The hypothesis.* The paper generates each class's orders by summing exponential gaps. Suppose that
the first gap is too long by a constant, and that it is used twice when the gaps are summed into
times, as an index that is off by one would do. To be precise, draw gaps $g_1, g_2, ...$ of mean 1,
add $g_0$ to the first, and let $S_n$ be their running sums. Class $j$ gets an order for each
$S_n < h mu_j$, at time $(g_1 + S_(n-1)) slash mu_j$. It then loses about $g_0$ orders, and all but
the first come late by about $2 g_0$ of its own mean gaps.

*The fit.* We fit $g_0$ and the length $h$ of the horizon to rows #fit.rows.join(", ", last: " and ") of Table 3,
by least squares with each cell weighted by its standard error. That gives
$g_0 = #number(fit.g0, digits: 2)$ and $h = #number(fit.h, digits: 3)$. The first is
#sure(calc.abs(fit.g0 - calc.ln(1000)) < 0.05, "close to") $ln 1000$, as if each stream's first uniform number were a thousand times too small. For $h$ we have only a
guess, found by trying generators and not tested further. If the uniform numbers were
$max(r mod 1000, 1) slash 1000$, with $r$ from a 15-bit generator, the longest gap would be $ln 1000$, and the mean gap
long enough to act as #sure(calc.abs(coarse-horizon - fit.h) < 0.001, "a horizon of") #number(coarse-horizon, digits: 3).

On #number(fit.horizons) new horizons, the misses over all #table3.len() cells have a root mean square of
#percent(fit.typical, digits: 3). In the #(cases.len() - fit.rows.len()) rows that were not fitted, the worst is
#percent(fit.unseen, digits: 2), and none exceeds #number(up(fit.errors), digits: 1) standard errors
(see also @rows). As a control we made a mock table from the slip itself, with the paper's 10,000 horizons. Its misses
are noise alone, and their root mean square is #percent(mock.typical, digits: 3) (@misses).

#let methods = having(table3, "case", "A1").map(row => row.method)
#figure(
  table(
    columns: (auto, auto, ..methods.map(_ => 1fr)),
    align: (x, _) => if x < 2 { left } else { right },
    table.header([Scenario], [Revenue], ..methods),
    ..for case in ("A1", "D4") {
      (table.cell(rowspan: 3, case), [Exact], ..methods.map(m => number(cell(case, m).exact)))
      ([In print], ..methods.map(m => number(cell(case, m).paper)))
      ([With the slip], ..methods.map(m => number(with-slip(case, m))))
    },
  ),
  caption: [The first and last rows of the paper's Table 3. #sure("A1" not in fit.rows and "D4" not in fit.rows, "Neither") was used in the fit.],
) <rows>

#picture(
  "residuals",
  [The misses of the fitted slip against the paper's Table 3 (left) and against a mock table (right).
    Cells that share their orders miss together.],
  "Misses in standard errors by policy. Both panels span about two to three standard errors.",
) <misses>

*What is left unexplained.* The cells of a letter share their orders, so their differences are known
far better than their levels. A joint test with that covariance
#sure(mock.joint < joint-limit and joint-limit < fit.joint, "passes the mock table and rejects the printed one"):
$chi^2$ is #number(mock.joint) for the one and #number(fit.joint) for the other, on
#(table3.len() - 2) degrees of freedom. So the authors' program did not do exactly this. The other
rows are also weaker evidence than they look, since they share orders with the fitted ones, and we chose the
form of the slip with the whole table in view. That Table 3 departs from the stated model is proved.
The slip is a hypothesis that explains each cell, and other mechanisms may do as well.

*The ranking.* MRBCMc is #sure(c-falls, "first in every printed row, and last of the three models in every exact one"),
where it earns #span(c-behind-b, digits: 1) less than MRBCMb. The slip puts it first in
#world("The slip").first rows, and the long first gap alone in
#world("The long first gap, used once").first. That is no further evidence for the slip, since
cutting the horizon by a tenth does so in #world("90% of the horizon").first. Whenever orders go
missing, units are protected for high fares that fail to come, and MRBCMc
#sure(c-protects-least, "protects least"). That can be a merit. If high-fare demand is forecast
30% too high, MRBCMc is clearly ahead of both MRBCMb and EMSR-b in #c-forgives.filter(a => a >= 0.1).len()
scenarios, with a near-tie in #c-forgives.filter(a => calc.abs(a) < 0.1).len(). But the rule of thumb MRWCM then
beats it in #mrwcm-forgives.

= Beside the textbooks, and on real bookings <compared>

The paper's only rivals are FCFS and its own rules of thumb. We add EMSR-b [3], which protects the
pooled higher classes against each lower one. We add the best fixed allocations, and the best policy of all, the dynamic optimum [4], whose gain over FCFS we call the _attainable gain_.
We also add what a manager might try first: give each higher class its mean demand (MeanDemand).
All fixed allocations run under the paper's nesting, and #sure(none-simulated, "none") of the shares is simulated.

#let shown = (..models, "MeanDemand", "EMSRb", "DynamicDP")
#let names = ("EMSRb": "EMSR-b", "DynamicDP": "Dynamic optimum")
#figure(
  table(
    columns: (auto, 1fr, 1fr, 1fr, 1fr, 1fr, 1fr),
    align: (x, _) => if x == 0 { left } else { right },
    table.header(
      [], table.cell(colspan: 3, align: center)[Share of the attainable gain (%)],
      table.cell(colspan: 3, align: center)[Gain over FCFS at the hotel (%)],
    ),
    ..([Policy], [Mean], [Least], [Most], [Rooms: ½], [⅔], [⅚]).map(strong),
    ..for policy in shown {
      let s = shares(policy)
      let figures = (mean(s), least(s), most(s), ..hotel(policy))
      (names.at(policy, default: policy), ..figures.map(x => number(x, digits: 1)))
    },
  ),
  caption: [The models beside three yardsticks, in the paper's #scenarios.len() scenarios and on real
    bookings. The hotel's rooms are a share of the demand in the planning nights.],
  placement: none,
) <ladder>

The models capture most of what can be gained (@ladder), and far more than MWCM
(#percent(mean-share("MWCM"), digits: 0)) or MRWCM (#percent(mean-share("MRWCM"), digits: 0)). The
best fixed allocations reach only #percent(mean-share("BestLevels"), digits: 0). But EMSR-b
#sure(emsr-ahead.all(a => a > 0), "beats all three models in every scenario"), by
#span(emsr-ahead, digits: 2) of revenue over the best of them. And MeanDemand, which uses no fares,
#sure(mean-among-models, "does as well as they do on average"). The choice of scenarios explains why.
Littlewood's rule protects about the mean
when one fare is twice the next, and the paper's ratios run from
#number(least(fare-ratios), digits: 2) to #number(most(fare-ratios), digits: 2). At fare ratios of
#far-ratio or more, #sure(far-apart, "every model beats MeanDemand") in our simulations (@valley). At ratios
of #close-ratio or less they can beat it too, but in #fcfs-wins of our #close.len() such cases, which vary
in size and in the variance of demand, none of them beats FCFS.

#picture(
  "lead",
  [Three fares that rise by a constant ratio, with the capacity and demand of scenario A1. The band
    spans the paper's values of $sqrt(p_3 slash p_1)$. The ratios are not to scale.],
  "Each policy's advantage over MeanDemand is least at the paper's fare ratios, and rises on both sides.",
) <valley>

The gains also need scarcity, or low fares that book first. With capacity equal to mean demand,
MRBCMb #sure(slack.all(g => g < 0), "loses to FCFS in every scenario"), by up to
#percent(up(-least(slack))). If low fares then book first, it gains up to #percent(up(most(slack-low-first))).

For real orders we use the stays at a Portuguese resort published by Antonio, de Almeida and Nunes
[5], as extracted in the R package modeldata. We plan on one period, impose a capacity, and replay the bookings of a later period at the
prices paid. The records have no fare classes, so @ladder averages #designs designs: #kinds("periods").len() pairs of
periods, #kinds("drawn by").len() ways to draw classes from the planning nights, and
#least(kinds("classes")) to #most(kinds("classes")) classes. In those averages the five fixed policies
lie within #number(up(hotel-range), digits: 1) points of each other, and the dynamic one is
#sure(dynamic-first, "ahead of them all"). The designs differ widely (@designs). With rooms for half the demand,
MRBCMa's gain has a mean of #percent(hotel("MRBCMa").first()) but a median of #percent(hotel-median), and
runs from #span(by-period, digits: 1) by period. With rooms for five sixths of the demand, MRBCMa loses to
FCFS in #losing-designs of the designs.

#picture(
  "bookings_grid",
  [Each policy's gain over FCFS at the hotel, in each of the #designs designs.],
  "The gains spread widely over the designs, and shrink as the hotel is given more rooms.",
) <designs>

Such a backtest is easy to flatter. Depending on the periods, #span(early) of the
test room-nights were booked before the plan existed. We take those first come, first served. Letting
the policy refuse them would raise MRBCMa's #percent(hotel("MRBCMa").first()) to
#percent(hotel("MRBCMa with look-ahead").first()).

// Each section's figures come before the next heading.
#place.flush()
= A better model: watching the clock

The paper closes by asking for more detailed models. No fixed allocations can do much better than
its own, but a simpler rule can. Let $Lambda_j (t)$ be the forecast demand of class $j$ still to come
at time $t$. Accept the highest fare while a unit is left, and any other class $j$ while
$ "units left" > 1/2 Lambda_j (t) + sum_(k > j) Lambda_k (t). $
This is the budget-ratio policy of Arlotto and Gurvich [6], put into continuous time (BudgetRatio).
Accepting is a mistake only if the higher fares will need every unit left, and refusing only if they
and class $j$ together will not. The rule steers midway between those two dangers. We value it exactly, by the
integration that gives the optimum.

In the paper's scenarios it captures #percent(mean(clock("BudgetRatio", "True"))) of the attainable
gain on average, and never less than #percent(-up(-least(clock("BudgetRatio", "True")))). It also forgives a wrong
forecast. With high-fare demand forecast 30% too high it keeps
#percent(mean(clock("BudgetRatio", "30% too high")), digits: 0), where MRBCMb keeps
#percent(mean(clock("MRBCMb", "30% too high")), digits: 0) and EMSR-b
#percent(mean(clock("EMSRb", "30% too high")), digits: 0).

Arlotto and Gurvich prove that their policy's loss against hindsight is bounded whatever the size, and
that the loss of non-adaptive policies in general grows like the square root. Their periods are
discrete, and nested allocations do react to sales, so ours are measurements and not cases of those
theorems. As scenario A1 is scaled from #number(sizes.first().Capacity) to #number(sizes.last().Capacity) units, the
rule's loss #sure(steady("BudgetRatio") and steady("Dynamic optimum"), "stays at")
#number(losses("BudgetRatio").first()), and the optimum's at #number(losses("Dynamic optimum").first())
(@sizes). That of EMSR-b grows from #number(losses("EMSR-b").first()) to #number(losses("EMSR-b").last()),
#sure(("EMSR-b", "EMSR-b, solved again").all(p => calc.abs(growth(p) - 0.5) < 0.05), "like the square root"), as
it does even when EMSR-b is solved again at each order. So the clock is not enough, and low-fare sales
must also be put off. Without class 1’s half term, the loss in A1 is #number(counted("0%")).

#picture(
  "clock_sizes",
  [Exact expected loss against hindsight, as the capacity and demand of scenario A1 grow together. Both
    axes are logarithmic.],
  "EMSR-b's loss rises in a straight line, solved again or not. BudgetRatio's and the optimum's are flat.",
) <sizes>

#let against(kind) = harder(kind).map(x => percent(x)).join(" against ")
The rule knows nothing of the fares but their order. In A1 it
#sure(("Low fares book first", "Fares 1% apart").map(harder).all(((rule, emsr)) => rule < emsr), "trails EMSR-b") when low
fares book first (#against("Low fares book first")), and when fares are 1% apart
(#against("Fares 1% apart")). At the hotel, with one summer planned on the last, it gains
#percent(summer("BudgetRatio", 90)) over FCFS with 90 rooms, where MRBCMa gains #percent(summer("MRBCMa", 90)).
With 183 rooms, #sure(summer("Hindsight", 183) == 0, "which hold every guest"), it
#sure(summer("BudgetRatio", 183) < 0, "loses") #percent(-summer("BudgetRatio", 183)).

#place.flush()
= Limits

Our copy of the paper names no journal or year, and another version may differ. Our exact results
hold for its model: one resource, independent Poisson classes, single units, and a known forecast.
The hotel is one hotel. Its designs share their nights, so they are not independent trials, and we
give no interval for their mean. Its records hold only stays that took place, with no refusals or
cancellations; we sell each night apart from the rest of its stay; and its prices reflect rooms and
parties as well as fares. The backtest shows how policies compare on real booking patterns, and not
what a hotel would earn.

= Conclusion

The paper's main claim stands: where capacity is scarce, its models earn more than first come,
first served. Its allocations can be reproduced. Its revenues cannot, and nor can the lead of MRBCMc.
The models stand close to the textbooks' heuristics, and what they leave is mostly the price of
deciding once. In the paper's setting, a rule that watches the clock recovers nearly all of that.

A fault of the kind that we suspect is easy to make and hard to notice, and it leaves the models
themselves untouched. We could look for it only because the authors printed their results in full.

= How to reproduce this <reproduce>

In a copy of the project, with Python 3.11 or later, the one command `make` installs the locked
packages, runs the notebooks, and rewrites every table and figure. It takes about two minutes on two
cores. The results here are from Python 3.11 on Linux, with #versions. Then `make article` typesets
this document, which reads each result from those tables, and stops if a word such as "all" is no
longer true of them. `make test` checks the package against closed forms, brute force and a literal transcription
of the paper's rule.

#heading(numbering: none)[References]

#set text(9.5pt)
#set enum(numbering: "[1]")
We read [1], and saw the first page of [5] and the abstract of [6]. The others are cited second-hand.
The project derives or measures what it credits to them.

+ Q. Wang and S. X. Sun. Marginal Revenue-Based Capacity Management Models and Benchmark.
+ K. Littlewood. Forecasting and control of passenger bookings. 12th AGIFORS Symposium, 1972.
+ P. P. Belobaba. Optimal vs. heuristic methods for nested seat allocation. AGIFORS study group
  proceedings, 1992.
+ T. C. Lee and M. Hersh. A model for dynamic airline seat inventory control with multiple seat
  bookings. _Transportation Science_ 27(3), 252–265, 1993.
+ N. Antonio, A. de Almeida and L. Nunes. Hotel booking demand datasets. _Data in Brief_ 22,
  41–49, 2019.
+ A. Arlotto and I. Gurvich. Uniformly bounded regret in the multisecretary problem. _Stochastic
  Systems_ 9(3), 231–260, 2019.
