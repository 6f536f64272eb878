int checksum(const unsigned char *bytes)
{
    return bytes[0] + 2 * bytes[4] + 3 * bytes[8];
}
