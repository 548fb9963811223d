# Everything is built under .build/, so your own R library is left alone.
BUILD := $(CURDIR)/.build
CARGO := --manifest-path src/rust/Cargo.toml

export R_LIBS := $(BUILD)/library$(if $(R_LIBS),:$(R_LIBS))
export MARKOVRENEWAL_TARGET_DIR := $(BUILD)/target
export CARGO_TARGET_DIR := $(BUILD)/target
export PATH := $(PATH):$(HOME)/.cargo/bin

.PHONY: demo test build document lint clean
.NOTPARALLEL:

demo: build
	Rscript tools/demo.R $(if $(CATALOGUE),"$(CATALOGUE)")

# FILTER=csp runs only the R tests whose file names match.
test: setup-test build
	$(if $(FILTER),,cargo test $(CARGO) --package markovrenewal-core)
	Rscript tools/test.R $(FILTER)

build: setup-run
	mkdir -p "$(BUILD)/library"
	R CMD INSTALL --library="$(BUILD)/library" .

document: setup-test
	./configure
	cd src && R CMD SHLIB -o markovrenewal.so entrypoint.c
	Rscript tools/document.R

lint: setup-test build
	cargo fmt $(CARGO) --all --check
	cargo clippy $(CARGO) --workspace --all-targets -- -D warnings
	Rscript tools/lint.R

clean:
	rm -rf "$(BUILD)" src/*.o src/*.so src/Makevars

setup-%:
	@sh tools/setup.sh $*
