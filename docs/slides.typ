// The deck for the single class of docs/teaching.md. `make slides` typesets it.
// A line that starts with = begins a slide, - makes a bullet, *stars* make bold, and $…$ is maths.
// What follows a # is code: it reads a number from outputs/tables, or a figure from outputs/figures.
#import "results.typ": *

#let ink = rgb("#332288")
#set document(title: "Why refuse an order?", date: none)
// The footer names the chapter that a slide comes from. #chapter(…) sets it, until the next one.
#let source = state("chapter", none)
#let chapter(title) = source.update(title)
#set page(
  paper: "presentation-16-9",
  margin: (x: 2cm, top: 1.3cm, bottom: 1.7cm),
  footer: context text(12pt, luma(40%))[#source.get() #h(1fr) #counter(page).display()],
)
#set text(22pt, lang: "en", region: "gb")
#set list(spacing: 0.9em)
#set enum(spacing: 0.9em)
#set table(align: right, inset: (x: 0.5em, y: 0.35em), stroke: (_, y) => if y == 0 { (bottom: 0.7pt) })
#show table: it => align(center, it)
#show heading: it => pagebreak(weak: true) + block(below: 0.9em, text(30pt, ink, it.body))

// A figure takes whatever room the slide's words leave.
#let picture(name, alt) = block(height: 1fr, width: 100%, image(
  "/outputs/figures/" + name + ".png", alt: alt, width: 100%, height: 100%, fit: "contain",
))
// A figure with a few words to its right.
#let beside(name, alt, words) = block(height: 1fr, grid(
  columns: (5fr, 2fr), rows: 100%, gutter: 1em, align: horizon,
  picture(name, alt), text(20pt, words),
))
#let ask(question) = block(fill: ink.lighten(90%), inset: 0.6em, width: 100%, question)

#align(horizon)[
  #text(44pt, ink)[*Why refuse an order?*]

  A first class in revenue management

  #v(1em)
  With a replication of Qiwen Wang and Sherry Xiaoyun Sun, \
  _Marginal Revenue-Based Capacity Management Models and Benchmark_
]

= First, take the bookings yourself

Open the link to the *booking game* on your phone, and enter our class code.

- You run an inn, and there are more guests than rooms.
- Orders come one at a time, at three fares.
- You must answer each before you see the next.
- A room that is empty tonight earns nothing.

#ask[What rule did you follow? Was the winner wise, or lucky?]

= It began with the airlines
#chapter("0. A primer on revenue management")

An empty seat earns nothing, but those who pay most tend to book last.

- *1972.* Littlewood, at the airline BOAC: aim at revenue, not at a full plane.
- *1978.* Airlines in the United States are set free to compete on fares.
- *1992.* American Airlines puts the benefit at \$1.4 billion in three years.

*Revenue management* serves anyone with a fixed stock that perishes: \
hotel rooms, hire cars, or the machine hours of a factory that makes to order.

#ask[Who else has this problem?]

= One hotel, two fares

#let (low, middle, high, pool) = rows("primer_hotel")
#let worth = rows("primer_rooms")
// How many rooms are worth more than a fare, by one column of that table.
#let protect(column, fare) = worth.filter(room => room.at(column) > fare).len()
#let level = protect("Worth if held", low.Fare)

The hotel has #low.Rooms rooms for Friday night. Demand is Poisson.

#table(
  columns: 4,
  [], [Fare], [Mean demand], [They book],
  [Tourists], [#low.Fare], [#low.at("Mean demand")], [early],
  [Business travellers], [#high.Fare], [#high.at("Mean demand")], [late],
)

The *protection level* $y$ is the number of rooms held for the high fare. \
The *booking limit* $#low.Rooms - y$ is the most that the low fare may buy.

#ask[How many rooms would you protect?]

= Sell the room, or hold it?

#picture("primer_tree", "A decision tree: sell to the tourist, or refuse and hope for travellers")

#ask[What changes if five rooms are left?]

= Littlewood's rule

Held back, room $y$ sells only if the travellers' demand $X$ reaches $y$. \
So protect it while

$ "worth if held" = #high.Fare dot P(X >= y) > #low.Fare. $

#table(
  columns: worth.len() + 1,
  [Room $y$], ..worth.map(room => [#room.at("Room y")]),
  $P(X >= y)$, ..worth.map(room => number(room.at("P(X ≥ y)"), digits: 3)),
  [Worth if held], ..worth.map(room => number(room.at("Worth if held"))),
)

The protection level is *#level*, and the booking limit is *#(low.Rooms - level)*.

= It is the newsvendor problem

#let short = high.Fare - low.Fare

- Protecting one room too few costs $#high.Fare - #low.Fare = #short$.
- Protecting one room too many costs #low.Fare.

Choose the smallest $y$ at which $F(y) = P(X <= y)$ reaches the *critical ratio*,

$ #short / (#short + #low.Fare) = #number(short / high.Fare, digits: 2). $

#let F(y) = $F(#y) = #number(worth.at(y - 1).at("F(y)"), digits: 3)$
Since #F(level - 1) and #F(level), the answer is #level again.

#ask[At what ratio of fares would you protect about the mean demand?]

= Spill, spoilage and load factor

#picture("primer_spill", "Rooms sold and spoilt, and guests refused, by protection level")

*Spill:* guests refused. #h(1fr) *Spoilage:* rooms left empty. #h(1fr) *Load factor:* share sold.

= Fences keep the classes apart

Why would a traveller pay #high.Fare for a room that a tourist gets for #low.Fare?

A *fence* is a condition on the low fare that only the tourists accept.

- Book well ahead.
- Pay now, with no refund.
- Stay over a Saturday night.

Without a fence, everyone buys the lowest fare that is open.

#ask[Which fences did you meet when you last bought a ticket?]

= Three fares: EMSR-a and EMSR-b

Add a middle fare of #middle.Fare, with a mean demand of #middle.at("Mean demand"). \
How many rooms should we protect from the low fare of #low.Fare?

#table(
  columns: worth.len() + 1,
  [Worth of room], ..worth.map(room => [#room.at("Room y")]),
  [Middle fare alone], ..worth.map(room => number(room.Middle, digits: 1)),
  [High fare alone], ..worth.map(room => number(room.at("Worth if held"), digits: 1)),
  [Both, pooled], ..worth.map(room => number(room.Pooled, digits: 1)),
)

#let alone = protect("Middle", low.Fare)
- *EMSR-a* protects for each class alone, and adds: $#alone + #level = #(alone + level)$ rooms.
- *EMSR-b* pools them, at their average fare of #pool.Fare, and protects #protect("Pooled", low.Fare).

EMSR is _expected marginal seat revenue_, the worth of a seat if held.

= When customers book side by side

Each period brings a tourist (chance #low.Chance), a traveller (#high.Chance), or nobody. \
$V(t, x)$ is the revenue still to be expected with $t$ periods and $x$ rooms left.

The *Bellman equation* takes the better of selling and refusing:

#let caller(class) = $#class.Chance dot max(#class.Fare + V(t - 1, x - 1), thick V(t - 1, x))$
$ V(t, x) = & #caller(low) \
  & + #caller(high) \
  & + #number(1 - low.Chance - high.Chance, digits: 1) dot V(t - 1, x). $

Start from $V = 0$ when no periods or no rooms are left, and work backwards.

#ask[What is $V(1, 1)$? And $V(2, 1)$?]

= Bid prices

The *bid price* is the cost of one room fewer: $V(t - 1, x) - V(t - 1, x - 1)$. \
Accept any fare that is at least as high.

#let programme = rows("primer_dynamic")
#table(
  columns: 5,
  [Periods left, $t$], $V(t, 1)$, $V(t, 2)$, [Bid, one room], [Bid, two rooms],
  ..for row in programme {
    let columns = ("V, 1 room", "V, 2 rooms", "Bid price, 1 room", "Bid price, 2 rooms")
    ([#row.at("Periods left")], ..columns.map(column => number(row.at(column), digits: 1)))
  },
)

This is the *dynamic optimum*. No rule earns more, unless it can see the future.

#ask[When is a tourist refused?]

= The paper's problem
#chapter("1. Why refuse an order?")

#let cases = rows("table1")
#let first = cases.first()
#let classes = table(
  columns: 4,
  [#first.capacity units], [Class 1], [Class 2], [Class 3],
  [Fare], ..(first.revenue1, first.revenue2, first.revenue3).map(number),
  [Mean demand], ..(first.mean1, first.mean2, first.mean3).map(number),
)

Wang and Sun have three fare classes, which book side by side. \
They study #cases.len() scenarios, and this is the first, #first.case.

#classes

Before the first order, each class gets a fixed *allocation* of units.

#ask[Should a class 3 order be refused once class 3's allocation is used up?]

= Nesting: higher fares may borrow

#picture("nested_allocations", "Eight rooms in three allocations, and which of them each class may take")

An order tries its own allocation, then the lower ones from the bottom up.

= Give each unit to the class where it earns most
#chapter("2. Where do the EMR conditions come from?")

#beside("emr_curves", "The expected marginal revenue of each class, against its allocation")[
  A unit's *expected marginal revenue* (EMR) is its fare times its chance of selling.

  All three EMRs end near $lambda$, the worth of one more unit of capacity.
]

= The paper compares six policies

#table(
  columns: 2,
  align: left,
  [Policy], [How it sets the allocations],
  [*FCFS*], [It has none: first come, first served],
  [*MWCM*], [In proportion to mean demand],
  [*MRWCM*], [In proportion to mean demand times fare],
  [*MRBCMa*], [Equal EMRs, as if no class could borrow],
  [*MRBCMb*], [The same, but a low class's unit may earn a high fare],
  [*MRBCMc*], [The same, but an empty unit is charged for a lost sale],
)

The last three are the paper's *models*, named after the initials of its title.

= Check a published number
#chapter("5. Does the paper replicate?")

Here is scenario #first.case again. Under FCFS, it practically always sells out.

#classes

Every order has the same chance of being served, whatever its class.

#ask[What does FCFS earn on average? You need no computer.]

= Your answer is not the printed one

#let table3 = rows("table3")
#let fcfs = table3.find(row => row.case == first.case and row.method == "FCFS")
#let offered = first.mean1 * first.revenue1 + first.mean2 * first.revenue2 + first.mean3 * first.revenue3
#let average = offered / (first.mean1 + first.mean2 + first.mean3)

FCFS sells #first.capacity units at the orders' average fare, about #number(average),
and so earns *#number(fcfs.exact)*. \
The paper prints *#number(fcfs.paper)*. Here are all its policies and scenarios.

#picture("table3_gap", "How far each printed revenue lies below its exact value")

= What replicates?

#let table2 = rows("table2")
#let same = table2.filter(row => ("PL1", "PL2", "PL3").all(x => row.at(x) == row.at("paper_" + x)))
#let models = ("MRBCMa", "MRBCMb", "MRBCMc")
// The number of scenarios in which a model is the best of the three, by one column of Table 3.
#let wins(model, column) = cases.filter(scenario => {
  let rivals = table3.filter(row => row.case == scenario.case and row.method in models)
  rivals.sorted(key: row => row.at(column)).last().method == model
}).len()
#let ahead = cases.filter(scenario => {
  let earned(policy) = table3.find(row => row.case == scenario.case and row.method == policy).exact
  models.all(model => earned(model) > earned("FCFS"))
})

- *The allocations do:* #same.len() of #table2.len() rows, with our reading of the equations.
- *The main claim does:* the models beat FCFS in #ahead.len() of #cases.len() scenarios.
- *The revenues do not,* and neither does the ranking of the models.

#table(
  columns: 4,
  [Scenarios in which it is best], ..models,
  [As printed], ..models.map(model => [#wins(model, "paper")]),
  [Computed exactly], ..models.map(model => [#wins(model, "exact")]),
)

MRBCMa and MRBCMb are often a near-tie. \
One slip in a simulator would explain the printed revenues. \
It is a hypothesis, since we have not seen the authors' program.

= How good are the models?
#chapter("6. How far from optimal?")

#beside("ladder", "The share of the attainable gain that each policy captures")[
  The *attainable gain* is what the dynamic optimum earns above FCFS.

  *MeanDemand* protects the mean demand.

  *BestLevels* are the best fixed allocations.
]

= On real bookings, it pays when rooms are short
#chapter("10. Does it work on real bookings?")

#let resort = rows("bookings_summary")
#let shares = ("1/2", "2/3", "5/6")
#let gains(policy) = {
  let row = resort.find(row => row.policy == policy)
  shares.map(share => number(row.at("All designs, " + share), digits: 1) + "%")
}

Plan on one period of a resort's bookings, and sell another. The gain over FCFS:

#table(
  columns: 4,
  [Rooms, as a share of demand], ..shares,
  [The paper's MRBCMa], ..gains("MRBCMa"),
  [Protect the mean demand], ..gains("MeanDemand"),
  [EMSR-b], ..gains("EMSRb"),
  [The dynamic optimum], ..gains("DynamicDP"),
)

These are means over many set-ups at one hotel, with capacities that we impose.

#ask[When could protection lose money?]

= Overbooking: the newsvendor again
#chapter("11. Overbooking and cancellations")

#let bookings = rows("overbooking")
#let inn = bookings.first()
#let limit = bookings.sorted(key: row => row.Profit).last().at("Bookings b")

There are #inn.Rooms rooms at a fare of #inn.Fare, and a booking shows up with chance #inn.Show. \
A no-show pays nothing, and turning a booked guest away costs #inn.Penalty. \
If $S$ of the bookings so far will show, take one more while

$ P(S >= #inn.Rooms) <= #inn.Fare / (#inn.Fare + #inn.Penalty). $

#table(
  columns: bookings.len() + 1,
  [Bookings], ..bookings.map(row => [#row.at("Bookings b")]),
  $P(S >= #inn.Rooms)$, ..bookings.map(row => number(row.at("P(S ≥ " + str(inn.Rooms) + ")"), digits: 2)),
  [Expected profit], ..bookings.map(row => number(row.Profit)),
)

The *overbooking limit* is *#limit*.

= A better rule watches the clock
#chapter("12. Watch the clock")

#let clock = rows("clock_shares").filter(row => row.forecast == "True")
#let captures(policy) = number(clock.map(row => row.at(policy)).sum() / clock.len(), digits: 1) + "%"

Accept a class while the units left exceed its *threshold*: the demand still to come
from higher fares, plus half of its own. The rule is Arlotto and Gurvich's.

#beside("clock_paths", "Units left against time, close to class 1's threshold")[
  In the paper's scenarios it gets *#captures("BudgetRatio")* of the attainable gain.

  MRBCMb gets #captures("MRBCMb").
]

= What to take away
#chapter(none)

+ Refuse an order when the unit can be expected to earn more later.
+ An empty room is no proof of a mistake.
+ Judge a model beside the simplest rule, and check a printed number.
+ Overbooking is the same trade-off: one too few against one too many.
+ A rule that watches the clock can beat any fixed allocation.

We left out stays of several nights, customers' choices, and pricing. Read on in

- Talluri and van Ryzin, _The Theory and Practice of Revenue Management_;
- Gallego and Topaloglu, _Revenue Management and Pricing Analytics_.

#ask[Homework: exercises 0.2, 11.2 and 12.1.]
