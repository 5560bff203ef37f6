"""What `fit` and `forecast` have in common: counts, shapes, the station's settings and the replay."""
