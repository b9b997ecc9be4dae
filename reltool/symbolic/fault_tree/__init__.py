"""The fault tree that ``System.fault_tree()`` returns."""


def __getattr__(name: str) -> object:
    if name != "fault_tree":  # Pickles from release 0.1.0 import it from here.
        raise AttributeError(name)
    from reltool.symbolic.fault_tree.gate_tree import fault_tree

    return fault_tree
