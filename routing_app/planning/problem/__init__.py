"""From boxes, vans and roads to the engine's problem. Each step reads only those before it.

1. `fleet`: each van gets its `working_hours`, a router from the `router_store`, and its depots.
2. `pickups`: each box gets its pickups, for the vans that may serve it.
3. `collections`: each emptying of a box, after `splitting` its load, gets a node for each pickup.
4. `van_roads`: each kind of van gets its drives between the nodes.
5. `building`: collections become clusters, vans vehicles, and drives costs.

`day_problem` holds the result. Nothing here words why a box is left out: `explaining` does.
"""
