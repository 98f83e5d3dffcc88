# Builds the unit for Linux. An FMU is a zip of a description and a library for each platform.
FOLDER := binaries/$(shell uname -m)-linux

tank.fmu: tank.c modelDescription.xml
	mkdir -p $(FOLDER)
	gcc -O2 -shared -fPIC -o $(FOLDER)/tank.so tank.c -lm
	zip -qrm $@ binaries
	zip -q $@ modelDescription.xml
