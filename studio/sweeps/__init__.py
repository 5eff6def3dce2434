"""Many random zonations at many scales, and what they say together."""
