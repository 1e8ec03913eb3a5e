"""Tables and figures of the experiments that time no solver."""
