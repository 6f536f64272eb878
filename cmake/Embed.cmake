# cmake -DINPUT=FILE -DOUTPUT=FILE.c -DNAME=SYMBOL -P Embed.cmake
# Writes a C file that defines SYMBOL as the text of INPUT.
file(READ ${INPUT} digits HEX)
string(REGEX REPLACE "(..)" "0x\\1," bytes "${digits}")
file(WRITE ${OUTPUT} "const char ${NAME}[] = {${bytes}0};\n")
