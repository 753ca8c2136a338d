all:
	agda --safe numbers.agda
	agda --safe uses.agda
