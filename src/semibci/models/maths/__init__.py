"""What several families share: graphs, random layers and ridge solvers."""
