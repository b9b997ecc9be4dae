"""The thresholds that decide which method is used, and when work is skipped.

All times are *nominal seconds*. They come from a formula or from counted steps, never from a clock,
so every machine makes the same choices. The coefficients of a method's cost model and its internal
tuning constants are in that method's module.
"""

# Probabilities and importance

# By default, an exact method is used if it is predicted to take at most this long.
EXACT_SECONDS = 1.0
# Otherwise, the default relative width of the guaranteed interval: nine digits.
DEFAULT_TOLERANCE = 1e-9
# An exact method this fast is run at once, since pricing the others would take as long.
QUICK_SECONDS = 0.03
# With this few components, a diagram is fast for any network.
FEW_COMPONENTS = 20
# The assumed cost where none can be predicted, as for the diagram of a fault tree.
UNPREDICTED_SECONDS = 1.0
# A method is stopped after this many times the predicted cost of the next one.
PATIENCE = 2.0
# Before an attempt of PROBING_SECONDS or more, each exact method predicted to cost up to
# PROBED_RATIO times as much is tried for PROBE_SHARE of that time. A diagram can be far faster than
# predicted if the network reduces well.
PROBING_SECONDS, PROBED_RATIO, PROBE_SHARE = 2.0, 30.0, 0.125
# A time limit of this length or more is not enforced.
LONGEST_TRIAL_SECONDS = 60.0
# An exact method predicted to take longer is skipped if there is an alternative. The second value
# applies when only the exact value is acceptable.
HOPELESS_SECONDS, HOPELESS_SECONDS_IF_EXACT = 1e4, 1e6
# A diagram's time is limited through its memory, which fills at about this rate.
DIAGRAM_BYTES_A_SECOND = 2**27
# The default memory for a lowered circuit. Its cost is unknown, so a low budget fails early.
LOWERED_BYTES = 2**28
# The default memory when the routes within a limit are stored as a listed family.
LISTED_ROUTES_BYTES = 2**30
# Probing's own computing time, unless it must be exact or the user has set max_memory.
PROBING_OWN_SECONDS = 15.0
# A user function is converted to gates if it has at most LEARNED_INPUTS inputs, and the system has
# at least LEARNED_AMONG more components.
LEARNED_INPUTS, LEARNED_AMONG = 10, 10

# Flows

# The time for each of the sweep and probing. If the answer must be exact or max_memory is set, it
# is the memory budget divided by FLOW_BYTES_A_SECOND, if that is longer.
FLOW_SECONDS, FLOW_BYTES_A_SECOND = 20.0, 2**25
# A method predicted to overrun its time by this ratio is stopped after these seconds.
FLOW_HOPELESS_RATIO, FLOW_HOPELESS_SECONDS = 10.0, 3.0
# The length of the pilot run from which a method's time is predicted.
FLOW_PILOT_SECONDS = 0.004
# The most that a sweep is predicted to take: with a tolerance, and for the exact value.
FLOW_SWEEP_SECONDS = 0.1
FLOW_SWEEP_SECONDS_IF_EXACT = 2.0
# The default memory for a flow's diagram, whose size cannot be predicted.
FLOW_DIAGRAM_BYTES = 2**30
# Up to SEPARATE_LOADS loads are solved one by one. More are first probed together for this time.
SEPARATE_LOADS, ALL_LOADS_SECONDS = 48, 2.0

# Studies

# The time for the structural importance, which is omitted if it cannot be exact.
STRUCTURAL_SECONDS = 5.0
# The number of passes that narrow the bounds on importance measures, and the time for each.
REFINING_PASSES, REFINING_SECONDS = 3, 10.0
# The time for each ratio in an importance table that is solved separately.
ONE_RATIO_SECONDS = 2.0
# The tolerance for each sample of an uncertainty study. The sampling error is larger.
SAMPLE_TOLERANCE = 1e-4
# The MTTF needs hundreds of reliabilities. All are exact if one sweep takes at most the first time.
# Up to the second time, sweeps are used for those that are hardest to approximate.
MTTF_EXACT_SWEEP_SECONDS, MTTF_LONGEST_SWEEP_SECONDS = 0.2, 100.0
# The relative error of the MTTF when it is not exact.
MTTF_TOLERANCE = 1e-6
# The decomposition's time for one such reliability, with and without a sweep to fall back on.
MTTF_VALUE_SECONDS = 0.05, 1.0
# The tolerance for each load point's results in a supply study.
SUPPLY_TOLERANCE = 1e-6
# The time and tolerance of bounds(). It gives nine digits if they take at most the last value.
BOUNDS_SECONDS, BOUNDS_TOLERANCE, BOUNDS_ALL_DIGITS_SECONDS = 3.0, 0.01, 0.3

# The summary and the report

# The time for guaranteed digits of the probability, and again for the importance measures.
SUMMARY_SECONDS = 10.0
# The total calls to a user function that a summary allows: for the probability, and for all.
SUMMARY_CALLS, SUMMARY_CALLS_IN_ALL = 3000, 5000
# With more components than this, a summary probes only for cut sets up to this order, and only to
# this tolerance.
SUMMARY_PROBED_COMPONENTS, SUMMARY_PROBED_ORDER, SUMMARY_PROBED_TOLERANCE = 30, 4, 1e-4
# A summary simulates only if the guaranteed interval's relative width is above this.
SUMMARY_WIDEST = 0.1
# The memory for each result other than the probability. It also limits the time.
SUMMARY_BYTES = 300 * 2**20
# With more components, the counts have more digits and the same memory takes longer to fill. The
# budget for sets then shrinks in proportion, down to TRIAL_DIAGRAM_BYTES.
SUMMARY_COMPONENTS = 200
# Sets are not counted if a sweep takes longer than this: by default, and with max_memory set.
SUMMARY_COUNTING_SECONDS, SUMMARY_COUNTING_SECONDS_IF_ASKED = 30.0, 30_000.0
# No memory budget limits the pure-Python methods, so without the core the path sets must be few.
SUMMARY_PATHS_WITHOUT_CORE = 200
# The order up to which cut sets are counted if a fault tree with NOT gates has too many.
SUMMARY_ORDER_UNDER_NEGATION = 2
# Limits on the search for low-order cut sets: steps (a few ns each), sets tried and sets kept.
SMALL_CUT_STEPS, SMALL_CUT_TRIALS, SMALL_CUTS = 400_000_000, 5_000_000, 200_000
# The report draws the fault tree of a network with up to this many path sets.
REPORT_PATHS_IN_TREE = 500
# explain() gives the frontier width only up to this cost, since ordering the links is slow too.
EXPLAINED_SWEEP_SECONDS = 5.0

# Minimal path sets and cut sets

# A diagram that fits in this memory is built at once, and lists its sets faster than a search.
TRIAL_DIAGRAM_BYTES = 2**25
# That trial is skipped if a sweep takes longer: for all sets, and for low-order cut sets only.
TRIAL_SWEEP_SECONDS, TRIAL_SWEEP_SECONDS_FOR_SMALL_CUTS = 300.0, 0.05
# With this few components the trial always runs, since a prediction would add 5% to the time.
ALWAYS_TRIED_COMPONENTS = 50
# Up to this order, searching a network is faster than all but a small diagram.
SMALL_ORDER = 5
# With more components than this, low-order cut sets are found order by order.
ONE_SEARCH_COMPONENTS = 100
# Up to this order, the most likely cut sets are still fast to find.
RANKED_ORDER = 8
# The time per step of the search for a list's transversals, on two threads.
LIST_SEARCH_SECONDS_A_STEP = 5e-10
# A list's diagram gets this share of the search's predicted time, and at least this memory.
LIST_TRIAL_SHARE, LEAST_LIST_TRIAL_BYTES = 0.05, 2**18
# The share if the list itself has a compact diagram, which suggests that the search will lose.
COMPACT_LIST_TRIAL_SHARE = 4.0
# In later rounds, the diagram gets this share of the time that the search has had.
LATER_LIST_TRIAL_SHARE = 0.25
# The most memory for that trial before a listing starts: in all, or per listed set if larger.
LIST_TRIAL_BYTES, LIST_TRIAL_BYTES_A_SET = 2**27, 1024
# The search may overrun its prediction by this factor before the diagram is tried again.
LIST_SEARCH_PATIENCE = 16.0
# The merging search first counts routes alone in this much memory, before it races a sweep.
UNRACED_ROUTE_BYTES = 2**18
# From this many links per node, the merging search also counts routes that have no limit.
DENSE_LINKS_PER_NODE = 3.0
# The batches of routes that are searched for one above max_order, before counts are compared.
BATCHES_FOR_A_LARGER_SET = 6
# With more components, a printed family shows no examples: even planning a diagram is slow.
GLIMPSED_COMPONENTS = 2000
# The steps that a search may take for those examples.
GLIMPSE_STEPS = 10**6
# The duality check evaluates sets on the original gates until it has read this many inputs.
TRIED_INPUTS = 200_000
# That limit for a flow, which is slower to evaluate.
TRIED_FLOW_INPUTS = 50_000
# Up to this many path and cut sets of a flow are checked as explicit lists.
LISTED_VECTORS = 100_000
# A system with NOT gates counts as not monotone if the test needs a larger diagram than this.
MONOTONY_BYTES = 2**25
# The most nodes of a diagram that is converted to gates.
GATED_DECISIONS = 1_000_000

# Studies that are compared with each other use this share of the usual tolerance.
COMPARING_SHARE = 1e-3

# Plans

# If trying every choice would take longer than this, a search ends once the gap to its bound is
# within PLAN_GAP of both the plan's result and its gain. It first spends PLAN_PROOF_SHARE of its
# time trying to prove optimality, if that allows PLAN_PROOF_STEPS steps.
PLAN_HOPELESS_SECONDS, PLAN_GAP = 1e4, 0.01
PLAN_PROOF_SHARE, PLAN_PROOF_STEPS = 0.05, 100
# One diagram over many candidate links is tried if it is predicted to take at most this long, and
# is used if it stays within this many bytes and nodes.
PLAN_DIAGRAM_SECONDS, PLAN_BYTES, PLAN_DECISIONS = 2.0, 2**26, 600_000
# Without that diagram, a bound with all remaining links is computed only if they are this few.
PLAN_BOUNDED_LINKS = 6
# The gain from one new link is bounded only if that takes at most the first time. The bound is
# tighter if the system's own diagram takes at most the second.
PLAN_CAP_SECONDS, PLAN_NARROW_SECONDS = 1.0, 0.1
