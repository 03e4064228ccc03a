"""A customizable contraction hierarchy (Dibbelt, Strasser and Wagner), for many-to-many drives.

States are bypassed one by one in a fixed order, and each one's neighbours get shortcuts. Any best
drive then climbs in that order and descends again. The order depends only on the map's shape, so
it is found once, at import. The weights depend on the rules, and are filled in for each graph.
"""
