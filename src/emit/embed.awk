# Turns the files named on the command line into the C array that embedded.h declares.
function close_file() {
    if (count > 0)
        print "    NULL};"
}

BEGIN { print "#include \"emit/embedded.h\"" }

FNR == 1 {
    close_file()
    names[++count] = FILENAME
    if (!sub(/^src\/runtime\//, "", names[count]))
        sub(/.*\//, "", names[count])
    printf "static const char *const lines_%d[] = {\n", count
}

{
    line = ""
    for (i = 1; i <= length($0); i++) {
        c = substr($0, i, 1)
        line = line (c == "\\" || c == "\"" || c == "?" ? "\\" : "") c
    }
    printf "    \"%s\",\n", line
}

END {
    close_file()
    print "const embedded_file embedded_files[] = {"
    for (i = 1; i <= count; i++)
        printf "    {\"%s\", lines_%d},\n", names[i], i
    print "    {NULL, NULL}};"
}
