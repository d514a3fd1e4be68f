"""Fits of zero-mean variates to an observable. Nothing here knows any physics."""
