"""SUMO's side of a trip: the network, the other road users, and the vehicle among them."""
