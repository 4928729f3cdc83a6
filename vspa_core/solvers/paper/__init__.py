"""The paper's two methods: insertion and savings."""
