"""Every threshold by which a method is chosen, or some work is left out.

Seconds are nominal: they come from a formula or from counted work, and never from a clock, so every
machine draws the same lines. The coefficients of a method's own cost, and the figures by which it
arranges its own work, stay with that method.
"""

# Probabilities and importance

# The default is exact where that is predicted to take this long, and gives it up after as much.
EXACT_SECONDS = 1.0
# The width of the guaranteed interval otherwise, as a share of the value: nine digits.
DEFAULT_TOLERANCE = 1e-9
# An exact offer this quick is taken at once, since pricing the others would take as long.
QUICK_SECONDS = 0.03
# A diagram of so few components is quick, whatever the network.
FEW_COMPONENTS = 20
# Where an offer stands whose cost cannot be predicted, such as the diagram of a fault tree.
UNPREDICTED_SECONDS = 1.0
# A method is stopped once it has cost this many times what the next one is predicted to.
PATIENCE = 2.0
# Before an attempt this long, each exact offer of up to so many times its cost is tried for this
# share of it. A diagram can beat its prediction by far where reductions leave little to sweep.
PROBING_SECONDS, PROBED_RATIO, PROBE_SHARE = 2.0, 30.0, 0.125
# A method that would be allowed this long is not stopped at all.
LONGEST_TRIAL_SECONDS = 60.0
# An exact offer beyond this is not tried while there is another: where a tolerance would do, and
# where only the exact value will.
HOPELESS_SECONDS, HOPELESS_SECONDS_IF_EXACT = 1e4, 1e6
# A diagram's work is limited through its memory, which fills at about this rate.
DIAGRAM_BYTES_A_SECOND = 2**27
# The default memory for a lowered circuit, whose cost is unknown, so that a refusal comes soon.
LOWERED_BYTES = 2**28
# The same where the routes within a limit are held as a listed family.
LISTED_ROUTES_BYTES = 2**30
# Probing works this long on its boxes, unless it must be exact or the user has set a budget.
PROBING_OWN_SECONDS = 15.0
# A function of up to so many inputs, in a system of so many more components, is learned whole.
LEARNED_INPUTS, LEARNED_AMONG = 10, 10

# Flows

# The sweep and probing each work this long. Where they must be exact, or the user has set a budget,
# they get a second for so many bytes of it, if that is more.
FLOW_SECONDS, FLOW_BYTES_A_SECOND = 20.0, 2**25
# One that should take this many times too long stops after so many seconds.
FLOW_HOPELESS_RATIO, FLOW_HOPELESS_SECONDS = 10.0, 3.0
# Each is tried this long for a forecast.
FLOW_PILOT_SECONDS = 0.004
# What a sweep offers while its time cannot be predicted: to a tolerance, and exact.
FLOW_SWEEP_SECONDS = 0.1
FLOW_SWEEP_SECONDS_IF_EXACT = 2.0
# The default memory for a flow's diagram, whose size cannot be predicted.
FLOW_DIAGRAM_BYTES = 2**30
# Up to so many loads of a network are solved one by one. More are first probed together, so long.
SEPARATE_LOADS, ALL_LOADS_SECONDS = 48, 2.0

# Studies

# For the structural importance, which is exact or nothing.
STRUCTURAL_SECONDS = 5.0
# Passes that narrow the error bounds of importances: how many, and how long each may take.
REFINING_PASSES, REFINING_SECONDS = 3, 10.0
# For one ratio of an importance table that is solved on its own.
ONE_RATIO_SECONDS = 2.0
# For each sample of an uncertainty study. The sampling itself is off by more.
SAMPLE_TOLERANCE = 1e-4
# The mean time to failure takes hundreds of reliabilities. They are all exact up to the first cost
# of one sweep, and the dearest of them are up to the second.
MTTF_EXACT_SWEEP_SECONDS, MTTF_LONGEST_SWEEP_SECONDS = 0.2, 100.0
# Its relative error otherwise.
MTTF_TOLERANCE = 1e-6
# For one of those reliabilities by the decomposition: where a sweep could give it too, and not.
MTTF_VALUE_SECONDS = 0.05, 1.0
# For each figure of a customer's supply.
SUPPLY_TOLERANCE = 1e-6
# bounds() works this long, and is content with this width unless nine digits are as quick as that.
BOUNDS_SECONDS, BOUNDS_TOLERANCE, BOUNDS_ALL_DIGITS_SECONDS = 3.0, 0.01, 0.3

# The summary and the report

# For guaranteed digits of the probability, and again for those of the importances.
SUMMARY_SECONDS = 10.0
# A summary brings a function's calls up to so many for the probability, and then for the rest.
SUMMARY_CALLS, SUMMARY_CALLS_IN_ALL = 3000, 5000
# With more components than this, it probes only for the cuts up to this order, and for four digits.
SUMMARY_PROBED_COMPONENTS, SUMMARY_PROBED_ORDER, SUMMARY_PROBED_TOLERANCE = 30, 4, 1e-4
# An interval this wide says as much as a simulation would.
SUMMARY_WIDEST = 0.1
# For each finding beside the probability. A memory budget also bounds the time.
SUMMARY_BYTES = 300 * 2**20
# With more components, counts grow long and the same memory takes more time. The budget for sets
# then shrinks in proportion, down to that of a trial diagram.
SUMMARY_COMPONENTS = 200
# A sweep that takes longer has too many sets to count: unasked, and with a budget from the user.
SUMMARY_COUNTING_SECONDS, SUMMARY_COUNTING_SECONDS_IF_ASKED = 30.0, 30_000.0
# No memory budget bounds the Python methods, so without the core the paths must be few.
SUMMARY_PATHS_WITHOUT_CORE = 200
# The cuts that are counted where a fault tree with negations has too many.
SUMMARY_ORDER_UNDER_NEGATION = 2
# The search for small cuts: its steps of a few nanoseconds, the sets it tries, and those it keeps.
SMALL_CUT_STEPS, SMALL_CUT_TRIALS, SMALL_CUTS = 400_000_000, 5_000_000, 200_000
# The report draws the fault tree of a network with up to this many paths.
REPORT_PATHS_IN_TREE = 500
# explain() orders the links for a sweep of up to this cost, as that takes a share of it.
EXPLAINED_SWEEP_SECONDS = 5.0

# Minimal path sets and cut sets

# A diagram that fits in this is built in a moment, and lists its sets faster than a search does.
TRIAL_DIAGRAM_BYTES = 2**25
# A longer sweep is not even tried in that budget: for all sets, and where small cuts will do.
TRIAL_SWEEP_SECONDS, TRIAL_SWEEP_SECONDS_FOR_SMALL_CUTS = 300.0, 0.05
# With so few components it is tried at once, since a prediction would add a twentieth to the time.
ALWAYS_TRIED_COMPONENTS = 50
# Up to this order, searching a network is quicker than any but a small diagram.
SMALL_ORDER = 5
# With more components than this, small cuts are searched for order by order.
ONE_SEARCH_COMPONENTS = 100
# Up to this order, cuts that are limited by their probability are still quick to find.
RANKED_ORDER = 8
# The search of a list takes this long for a step, on two threads.
LIST_SEARCH_SECONDS_A_STEP = 5e-10
# The diagram of a list gets this share of the time that its search should take, and at least this.
LIST_TRIAL_SHARE, LEAST_LIST_TRIAL_BYTES = 0.05, 2**18
# The same share where the list's own diagram is compact, which is a sign that the search will lose.
COMPACT_LIST_TRIAL_SHARE = 4.0
# In a later turn, it gets this share of what the search has had.
LATER_LIST_TRIAL_SHARE = 0.25
# The most that it gets before a listing starts, or this much for each listed set if that is more.
LIST_TRIAL_BYTES, LIST_TRIAL_BYTES_A_SET = 2**27, 1024
# The search of a list may take this many times what it should, before the diagram's next turn.
LIST_SEARCH_PATIENCE = 16.0
# The merging search counts routes in this much memory, before a sweep is started beside it.
UNRACED_ROUTE_BYTES = 2**18
# From this many links for each node, routes without a limit are counted by the merging search too.
DENSE_LINKS_PER_NODE = 3.0
# So many batches of routes are searched for one above max_order, before both counts are compared.
BATCHES_FOR_A_LARGER_SET = 6
# A family of more components prints no example, as even planning a diagram would be noticed.
GLIMPSED_COMPONENTS = 2000
# The steps that a search may take for those examples.
GLIMPSE_STEPS = 10**6
# The duality check tries sets on a gate that was lowered, until it has read this many inputs.
TRIED_INPUTS = 200_000
# The same for a flow, which takes longer to evaluate.
TRIED_FLOW_INPUTS = 50_000
# Up to so many paths and cuts of a flow are checked as lists from anywhere would be.
LISTED_VECTORS = 100_000
# Negations that take a larger diagram to see through count as not cancelling.
MONOTONY_BYTES = 2**25
# The most nodes of a diagram that is turned into gates.
GATED_DECISIONS = 1_000_000

# Studies that are compared with each other are each taken to this share of the usual tolerance.
COMPARING_SHARE = 1e-3

# Plans

# Where trying every choice would take longer than this, a search ends once the gap to its bound is
# this share of the plan's figure, and of its gain. It first tries for a proof for a share of its
# time, if that allows so many steps.
PLAN_HOPELESS_SECONDS, PLAN_GAP = 1e4, 0.01
PLAN_PROOF_SHARE, PLAN_PROOF_STEPS = 0.05, 100
# One diagram with many new links is tried unless it is predicted to take longer than this. It is
# used if it fits in so many bytes, and has at most so many nodes.
PLAN_DIAGRAM_SECONDS, PLAN_BYTES, PLAN_DECISIONS = 2.0, 2**26, 600_000
# Without it, a system is solved with all the links that are left only if they are so few.
PLAN_BOUNDED_LINKS = 6
# What one new link can gain is bounded only if that takes at most so long, and more tightly where
# the system's own diagram should take so long.
PLAN_CAP_SECONDS, PLAN_NARROW_SECONDS = 1.0, 0.1
