"""The mathematics. It needs numpy and scipy alone, and knows nothing of cells."""
