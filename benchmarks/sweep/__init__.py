"""Every model at many settings, compared at equal coverage of unseen drivers."""
