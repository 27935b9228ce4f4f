"""Does a model fit, and does a smaller one?"""
