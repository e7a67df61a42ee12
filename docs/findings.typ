// What the article says, worked out from the result tables. Gains and shares are in per cent.
#import "results.typ": number, rows

#let mean(values) = values.sum() / values.len()
#let median(values) = {
  let middle = (values.len() - 1) / 2
  mean((calc.floor(middle), calc.ceil(middle)).map(k => values.sorted().at(k)))
}
#let least(values) = calc.min(..values)
#let most(values) = calc.max(..values)
#let ahead(revenue, other) = 100 * (revenue / other - 1)
// A bound is rounded up, so that "within" stays true.
#let up(value, digits: 1) = calc.ceil(calc.pow(10, digits) * value) / calc.pow(10, digits)

#let percent(value, digits: 1, signed: false) = {
  if signed and calc.round(value, digits: digits) > 0 { "+" }
  number(value, digits: digits) + "%"
}
#let span(values, digits: 0, signed: false) = {
  (least(values), most(values)).map(v => percent(v, digits: digits, signed: signed)).join(" to ")
}
// Words that rest on a table.
#let sure(holds, words) = {
  assert(holds, message: "the tables no longer bear out: " + words)
  words
}
#let having(lines, column, value) = {
  let found = lines.filter(row => row.at(column) == value)
  assert(found != (), message: "no row has " + repr(value) + " in column " + column)
  found
}

// The scenarios

#let models = ("MRBCMa", "MRBCMb", "MRBCMc")
#let scenarios = rows("table1")
#let cases = scenarios.map(row => row.case)
#let three(row, stem) = ("1", "2", "3").map(k => row.at(stem + k))
#let triple(row, stem) = three(row, stem).map(number).join(" / ")
#let a1 = having(scenarios, "case", "A1").first()
#let orders = three(a1, "mean").sum()
#let mean-fare = three(a1, "mean").zip(three(a1, "revenue")).map(array.product).sum() / orders

// Table 2

#let table2 = rows("table2")
#let allocation(case, method) = three(having(having(table2, "case", case), "method", method).first(), "PL")
#let cell-count = 3 * table2.len()
#let cells-agree = table2.all(row => three(row, "PL") == three(row, "paper_PL"))
#let c-protects-least = cases.all(case => {
  let (a, b, c) = models.map(model => allocation(case, model).first())
  c > calc.max(a, b)
})

// For each row, the most that an allocation moves if the equations are taken as printed.
#let literal = rows("table2_printed_reading").map(row => {
  most(three(row, "PL").zip(allocation(row.case, row.method)).map(((x, y)) => calc.abs(x - y)))
})
#let literal-rows = literal.filter(units => units == 0).len()
#let literal-units = most(literal)
#let reading(policy) = having(rows("readings"), "policy", policy).first()

#let nestings = models.map(model => having(rows("nesting"), "policy", model).first())
#let standard-nesting = nestings.map(row => calc.abs(row.paper - row.standard))
#let theft-nesting = nestings.map(row => row.theft)
#let replanned = having(rows("nesting"), "policy", "BestLevels").first()

// G₂ or G₃ at MRBCMc's allocations in each scenario, for the premise of (4.12).
#let overflows(class) = scenarios.map(s => {
  let mean = three(s, "mean").at(class - 1)
  let chance = calc.exp(-mean) // of each demand in turn
  let beyond = 1 - chance
  for demand in range(1, allocation(s.case, "MRBCMc").at(class - 1) + 1) {
    chance *= mean / demand
    beyond -= chance
  }
  beyond
})

// Table 3

#let table3 = rows("table3")
#let cell(case, method) = having(having(table3, "case", case), "method", method).first()
#let advantage(method, other, column) = cases.map(case => {
  ahead(cell(case, method).at(column), cell(case, other).at(column))
})
#let gain(method, column) = advantage(method, "FCFS", column)
#let gains = models.map(model => gain(model, "exact")).flatten()
#let gain-errors = models.map(model => {
  gain(model, "paper").zip(gain(model, "exact")).map(((printed, exact)) => calc.abs(printed - exact))
}).flatten()
#let shortfalls = table3.map(row => -ahead(row.paper, row.exact))
#let fcfs-errors = having(table3, "method", "FCFS").map(row => (row.exact - row.paper) / row.stderr)
#let simulation-error = up(most(table3.map(row => calc.abs(row.revenue - row.exact) / row.stderr)))

// The models of each scenario, worst first.
#let rankings(column) = cases.map(case => models.sorted(key: model => cell(case, model).at(column)))
#let firsts(model) = rankings("exact").filter(ranking => ranking.last() == model).len()
#let c-falls = (
  rankings("paper").all(ranking => ranking.last() == "MRBCMc")
    and rankings("exact").all(ranking => ranking.first() == "MRBCMc")
)
#let c-behind-b = advantage("MRBCMc", "MRBCMb", "exact").map(a => -a)
#let models-win = ("FCFS", "MWCM", "MRWCM").all(other => {
  models.all(model => least(advantage(model, other, "exact")) > 0)
})
#let mostly-holds = 2 * having(rows("claims"), "Verdict", "holds").len() > rows("claims").len()
#let arithmetic = having(rows("errata"), "How sure", "Certain")

// The slip

#let sales = rows("recovered_sales")
#let sold-out = sales.chunks(3).all(mix => calc.round(mix.map(row => row.recovered).sum()) == a1.capacity)
#let (line-slope, line-intercept) = {
  let (x, y) = (mean(sales.map(row => row.mean)), mean(sales.map(row => row.recovered)))
  let slope = (
    sales.map(row => (row.mean - x) * (row.recovered - y)).sum()
      / sales.map(row => calc.pow(row.mean - x, 2)).sum()
  )
  (slope, y - slope * x)
}

#let with-slip(case, method) = {
  having(having(rows("table3_reconstructed"), "case", case), "method", method).first().revenue
}
#let on-line = sales.all(row => calc.abs(row.recovered - line-slope * row.mean - line-intercept) < 0.5)
#let equations-met = scenarios.all(scenario => {
  let units = having(sales, "letter", scenario.case.first()).map(row => row.recovered)
  let revenue = units.zip(three(scenario, "revenue")).map(array.product).sum()
  calc.abs(revenue - cell(scenario.case, "FCFS").paper) < 1
})

#let world(name) = {
  let row = having(rows("table3_explanations"), "Experiment", name).first()
  (worst: row.at("Worst miss (%)"), first: row.at("Rows with MRBCMc first"))
}
#let innocent = (
  "Standard nesting", "Theft nesting", "Low fares book first", "Normal demand",
  "90% of the horizon", "Half of the horizon",
).map(name => world(name).worst)

#let (fit, mock) = ("The print", "A mock print").map(name => {
  let row = having(rows("table3_fit"), "The slip against", name).first()
  (
    g0: row.g0,
    h: row.h,
    rows: row.rows.split(),
    horizons: row.horizons,
    typical: row.at("Typical miss (%)"),
    worst: row.at("Worst miss (%)"),
    unseen: row.at("Worst of the twelve rows (%)"),
    errors: row.at("The same in standard errors"),
    joint: row.at("Joint test (χ²)"),
  )
})
// The horizon, in effect, if each uniform number is max(r mod 1000, 1) / 1000 for a 15-bit r.
#let coarse-horizon = {
  let gaps = range(1000).map(u => -calc.ln(calc.max(u, 1) / 1000))
  32768 / (32 * gaps.sum() + gaps.slice(0, calc.rem(32768, 1000)).sum())
}
// The upper 1% point of χ², by Wilson and Hilferty's approximation.
#let joint-limit = {
  let freedom = table3.len() - 2
  let v = 2 / (9 * freedom)
  freedom * calc.pow(1 - v + 2.326 * calc.sqrt(v), 3)
}

// The yardsticks

#let ladder = rows("ladder")
#let shares(policy) = having(ladder, "policy", policy).map(row => 100 * row.share)
#let mean-share(policy) = mean(shares(policy))
#let earns(case, policy) = having(having(ladder, "case", case), "policy", policy).first().revenue
#let by-models(case) = models.map(model => earns(case, model))
#let emsr-ahead = cases.map(case => ahead(earns(case, "EMSRb"), most(by-models(case))))
#let short-of-best = cases.map(case => -ahead(least(by-models(case)), earns(case, "BestLevels")))

#let none-simulated = ladder.all(row => row.evaluation.starts-with("exact"))
#let fare-ratios = scenarios.map(s => (s.revenue2 / s.revenue1, s.revenue3 / s.revenue2)).flatten()
#let mean-among-models = mean-share("MeanDemand") >= mean(models.map(mean-share))

#let (close-ratio, far-ratio) = (1.2, 4)
#let close = rows("lead").filter(row => row.price_step <= close-ratio)
#let fcfs-wins = close.filter(row => models.all(model => row.FCFS >= row.at(model))).len()
#let far-apart = {
  let far = rows("lead").filter(row => row.price_step >= far-ratio)
  far != () and far.all(row => models.all(model => row.at(model) > 0))
}
#let situation(name) = having(rows("situations"), "situation", name).map(row => row.MRBCMb)
#let overforecast = having(rows("situations"), "situation", "Forecast 30% high")
#let c-forgives = overforecast.map(row => ahead(100 + row.MRBCMc, 100 + calc.max(row.MRBCMb, row.EMSRb)))
#let mrwcm-forgives = overforecast.filter(row => row.MRWCM > row.MRBCMc).len()
#let slack = situation("Capacity equals demand")
#let slack-low-first = situation("Capacity equals demand, low fares first")

// The hotel

#let hotel(policy) = {
  let row = having(rows("bookings_summary"), "policy", policy).first()
  ("1/2", "2/3", "5/6").map(share => row.at("All designs, " + share))
}
#let fixed = array.zip(..(..models, "MeanDemand", "EMSRb").map(hotel)) // by share of rooms
#let hotel-range = most(fixed.map(gains => most(gains) - least(gains)))
#let dynamic-first = hotel("DynamicDP").zip(fixed).all(((dynamic, others)) => dynamic > most(others))
#let a-at-hotel = having(having(rows("bookings"), "policy", "MRBCMa"), "rival", "FCFS")
#let hotel-median = median(having(a-at-hotel, "share", "1/2").map(row => row.difference))
#let roomy = having(a-at-hotel, "share", "5/6")
#let designs = roomy.len()
#let losing-designs = roomy.filter(row => row.difference < 0).len()
#let kinds(column) = roomy.map(row => row.at(column)).dedup()
#let by-period = rows("bookings_look_ahead").map(row => row.MRBCMa)
#let early = rows("bookings_look_ahead").map(row => row.at("Booked before the plan (%)"))

// The clock

#let clock(policy, forecast) = having(rows("clock_shares"), "forecast", forecast).map(row => row.at(policy))
#let sizes = rows("clock_sizes")
#let losses(policy) = sizes.map(row => row.at(policy))
#let steady(policy) = losses(policy).map(calc.round).dedup().len() == 1
// The power of the capacity that the loss grows like.
#let growth(policy) = {
  let (first, .., last) = sizes
  calc.ln(last.at(policy) / first.at(policy)) / calc.ln(last.Capacity / first.Capacity)
}
#let counted(part) = having(rows("clock_fractions"), "Own demand counted", part).first().Loss
#let harder(kind) = ("BudgetRatio", "EMSRb").map(p => having(rows("clock_limits"), "policy", p).first().at(kind))
#let summer(policy, rooms) = having(rows("clock_hotel"), "policy", policy).first().at(str(rooms) + " rooms")

// The lock lists a package's version for the oldest Python first.
#let versions = ("NumPy", "SciPy", "pandas").map(name => {
  let pin = read("/requirements.lock").match(regex("(?m)^" + lower(name) + "==(\S+)"))
  name + " " + pin.captures.first()
}).join(", ", last: " and ")
