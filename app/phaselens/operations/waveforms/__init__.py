"""Operations that compare records with synthetics: the source fit, the station checks and shape matching."""
