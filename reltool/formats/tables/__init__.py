"""Tables of links and nodes: text, workbooks and data frames."""
