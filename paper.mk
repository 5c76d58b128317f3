# The paper's tables and figures, under results/. The Makefile defines TSBM and READY.
#
#   QUICK=1        a small version, to see that everything runs
#   METHOD=paper   the paper's own sampler
#   PRIOR=scripts  the hyperparameters of the authors' scripts
#   ARGS=...       more options of `tsbm paper`, such as --overwrite

PAPER_CONFIG = configs/paper$(if $(filter-out 0,$(QUICK)),-quick).yaml
PAPER_OPTIONS = $(if $(METHOD),--method $(METHOD)) $(if $(PRIOR),--prior $(PRIOR)) $(ARGS)
BUILD_PAPER = $(TSBM) paper $@ $(PAPER_CONFIG) $(strip $(PAPER_OPTIONS))

.PHONY: table1 table2 table3 table4 appendix figures tables paper

table1: $(READY) ## Table 1: recovery in the two K = 8 scenarios
	$(BUILD_PAPER)

table2: $(READY) ## Table 2: prediction in the two K = 8 scenarios
	$(BUILD_PAPER)

table3: $(READY) ## Table 3: the six datasets
	$(BUILD_PAPER)

table4: $(READY) ## Table 4: K, LOOIC and violations on the six datasets
	$(BUILD_PAPER)

appendix: $(READY) ## The appendix's tables, and paired tests on the whole grid
	$(BUILD_PAPER)

figures: $(READY) ## The paper's figures
	$(BUILD_PAPER)

tables: $(READY) ## Tables 1 to 4 and the appendix
	$(BUILD_PAPER)

paper: $(READY) ## All of it. Options: QUICK=1, METHOD=paper, PRIOR=scripts
	$(BUILD_PAPER)
