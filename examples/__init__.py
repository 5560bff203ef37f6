"""Sample files for the manual. They ship in the package, so that `swapfill init examples` can hand them out."""
