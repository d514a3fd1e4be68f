"""The ``sdcv`` command."""
