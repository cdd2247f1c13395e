"""What the figures of all kinds share: style, labels, layout and the common sorts of plot."""
