"""`wayfield town`: trips among the traffic and pedestrians of SUMO."""
