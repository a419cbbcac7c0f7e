"""The parts of a download. `hpmp.inputs.download` loads them only to fetch."""
