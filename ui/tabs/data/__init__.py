"""The Data tab: files in, a checklist of what was read, and the contiguity editor."""
