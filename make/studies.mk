# The paper's experiments; docs/paper.md has the results. Each sweep resumes where it
# stopped. For a finer grid, set a variable below and a new STUDY_DIR.

GENERATED_ASSEMBLY += internal/lab/cartpole/cartpole_amd64.s

STUDY_DIR ?= out/studies
STUDY_TOOL ?= bin/dmdmpc
# Passed to every sweep: --jobs 4, or --shard 2/8.
STUDY_FLAGS ?=

CARTPOLE_EPISODES ?= 10
CARTPOLE_SAMPLES ?= 200,1000,5000
CARTPOLE_COST_STEPS ?= 0.00003,0.0002,0.001,0.01
CONTINUOUS_UTILITY_STEPS ?= 0.5,1,2,3,5,10
DISCRETE_UTILITY_STEPS ?= 0.03,0.1,0.3,1,3,10
CARTPOLE_LOSS_SAMPLES ?= 1000
CARTPOLE_LAMBDAS ?= 1,100,1000,10000
CARTPOLE_ELITES ?= 0.001,0.01,0.1

# Of each of the car's studies.
CAR_SEEDS ?= 4

OVAL_LAPS ?= 8
OVAL_SAMPLES ?= 64,192,640,1920,3840
OVAL_STEPS ?= 0.5,0.6,0.7,0.8,0.9,1

LOSS_LAPS ?= 2
LOSS_SAMPLES ?= 3840
LOSS_STEPS ?= 0.001,0.005,0.025,0.05,0.075,0.1

# The built-in network is fitted to the simulated car; AutoRally's is not. The paper's map is CCRF.
REAL_MODEL ?= builtin
REAL_MAP ?= builtin

STUDY_PLOTS := oval/lap_time oval/steering_step_rms car-expected/run_speed \
	$(foreach forces,continuous discrete,$(foreach study,expected utility lambda elite,$(forces)-$(study)/cost))

sweep = $(STUDY_TOOL) sweep $(STUDY_FLAGS) --out $(STUDY_DIR)/$(1)

# The controller of the paper's appendix, which is not that of dmdmpc cartpole.
continuous_paper := --set cartpole.force_std=2
discrete_paper := --discrete --set cartpole.min_probability=0.000001
continuous_steps = $(CONTINUOUS_UTILITY_STEPS)
discrete_steps = $(DISCRETE_UTILITY_STEPS)
cartpole_sweep = $(call sweep,$*-$(1)) --cartpole $($*_paper) --seeds $(CARTPOLE_EPISODES) \
	--set cartpole.average=false --set lambda=1 --set elite_fraction=0.001

oval_sweep = $(call sweep,$(1)) --seeds $(CAR_SEEDS) --config config/paper_sim.yaml --set costmap=builtin:oval
real_sweep = $(call sweep,$(1)) --seeds $(CAR_SEEDS) --config config/$(2).yaml --set model="$(REAL_MODEL)" --set costmap="$(REAL_MAP)" --lap-limit 120s

.PHONY: studies study-continuous study-discrete study-oval study-loss study-real study-plots

studies: study-continuous study-discrete study-oval study-loss study-real ## Rerun the paper's experiments into out/studies

study-continuous study-discrete: study-%: tool
	$(call cartpole_sweep,expected) --set loss=expected --vary step_size=$(CARTPOLE_COST_STEPS) --vary samples=$(CARTPOLE_SAMPLES)
	$(call cartpole_sweep,utility) --vary step_size=$($*_steps) --vary samples=$(CARTPOLE_SAMPLES) --vary loss=elite,exponential
	$(call cartpole_sweep,lambda) --set loss=exponential --set samples=$(CARTPOLE_LOSS_SAMPLES) \
		--vary step_size=$($*_steps) --vary lambda=$(CARTPOLE_LAMBDAS)
	$(call cartpole_sweep,elite) --set loss=elite --set samples=$(CARTPOLE_LOSS_SAMPLES) \
		--vary step_size=$($*_steps) --vary elite_fraction=$(CARTPOLE_ELITES)

study-oval: tool
	$(call oval_sweep,oval) --laps $(OVAL_LAPS) --lap-limit 90s --vary step_size=$(OVAL_STEPS) --vary samples=$(OVAL_SAMPLES)

study-loss: tool
	$(call oval_sweep,car-expected) --laps $(LOSS_LAPS) --lap-limit 40s --set samples=$(LOSS_SAMPLES) --set loss=expected --vary step_size=$(LOSS_STEPS)
	$(call oval_sweep,car-exponential) --laps $(LOSS_LAPS) --lap-limit 40s --set samples=$(LOSS_SAMPLES)

study-real: tool
	$(call real_sweep,real,paper_real) --laps 2 --vary step_size=0.6,0.8,1 --vary samples=64,1920
	$(call real_sweep,real-fast,paper_real_fast) --laps 2 --vary step_size=0.6,1

study-plots: ## Copy the studies' plots into docs/studies
	mkdir -p docs/studies
	$(foreach plot,$(STUDY_PLOTS),cp $(STUDY_DIR)/$(plot).svg docs/studies/$(subst /,-,$(plot)).svg &&) true
