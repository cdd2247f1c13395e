"""Power spectra: at what frequency does noise make the model ring, and how sharply?"""
