struct req { struct req *next; int id; long start; long bytes; };
