"""What is balance_node's own: its topics, its ticks, footholds and markers."""
