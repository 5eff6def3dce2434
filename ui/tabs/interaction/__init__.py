"""The Interaction model tab: constrained models, and gravity regression."""
