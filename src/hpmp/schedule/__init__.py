"""Every truck on one clock: rests, queues, plugs and money."""
