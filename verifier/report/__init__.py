"""Looking at a certificate: simulation, plots and the HTML page. Nothing here is part of a proof."""
