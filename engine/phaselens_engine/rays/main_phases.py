"""The phases listed when none are named: those of Kennett & Engdahl's software (1991, Table C1), and more."""

MAIN_PHASES = (
    *("P", "pP", "sP", "pPdif", "sPdif", "PmP", "PP", "PPP", "PcP", "PcS", "PS"),
    *("S", "pS", "sS", "pSdif", "sSdif", "SmS", "SS", "SSS", "ScS", "ScP", "SP"),
    *("PKP", "pPKP", "sPKP", "PKiKP", "pPKiKP", "sPKiKP", "PKS", "SKP", "SKiKP", "SKS", "pSKS", "sSKS"),
    *("PKKP", "PKKS", "SKKP", "SKKS", "P'P'", "S'S'"),
)
