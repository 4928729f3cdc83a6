"""The `vspa` command."""
