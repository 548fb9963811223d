// R looks for this symbol in C; calling into the static library also makes the linker keep it.

void R_init_markovrenewal_extendr(void *dll);
void register_extendr_panic_hook(void);

void R_init_markovrenewal(void *dll) {
    register_extendr_panic_hook();
    R_init_markovrenewal_extendr(dll);
}
