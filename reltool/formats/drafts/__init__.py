"""From rows under a header to a draft, and from drafts to a network."""
