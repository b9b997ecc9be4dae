format: 1
name: Every key
defaults:
  link: {rate: 0.5 per 100 km per year, mttr: 1 day, directed: yes}
  node: {failure: 0.001}
nodes:
  s: {perfect: true, position: [8.5, 47.25], id: n0, label: Start}
  007: {mtbf: 5000, mttr: 2}
  t:
links:
  fixed: {from: s, to: 007, failure: 0.1, directed: no, weight: -2.5}
  twin: {from: s, to: 007, failure: 10%}
  exact: {from: s, to: no, failure: 1/3}
  rarely_up: {from: s, to: no, reliability: 1e-20}
  aging: {from: 007, to: no, rate: 1e-5}
  repaired: {from: 007, to: t, mttf: 2 years, mttr: 8}
  worn: {<<: &last {from: no, to: t}, shape: 1.5, scale: 10000}
  living: {<<: *last, life: "lognorm(0.5, scale=10000)"}
  long: {from: s, to: t, length: 200}
  sure: {from: t, to: spare, perfect: true}
shared_risks:
  duct: {members: [aging, no], rate: 100 FIT}
  flood: {links: [worn], nodes: [t], failure: 0.002}
common_causes:
  batch: {members: [fixed, twin], beta: 0.1}
system:
  sources: s
  targets: [t, spare]
  need: 2
