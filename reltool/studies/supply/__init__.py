"""The supply study: interruption indices of all load points, and SAIFI, SAIDI and EENS.

A *segment* is a part of the network that is bounded by switches or breakers; a *zone* is bounded by
breakers only. A fault first trips its zone. Switching then isolates the faulty segment and may
close standby links (ties), and the segment stays out until the repair.

The *switching stage* counts the interruptions that switching ends, one fault at a time. The *repair
stage* counts those that last until a repair, including overlapping faults.
"""
