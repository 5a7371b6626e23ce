"""From files to records: cell grids, labels, numbers, units and layout."""
