# The groups in which the scoreboard averages the public sets, by the names of their folders.
# docs/scoreboard.md has their credits. Any other set is listed under "other recordings".
set aside:
  [dream4_100_1, lotka_gvar_1, it_web_1, telecom_alarms_1, chickenpox]
set aside, later used in tuning:
  [izhikevich_3]
twelve hard ones used in tuning:
  [dream4_10_1, dream4_10_2, foodweb_ricker_1, fmri_feedback_1, spikes_2, krebs_1, assaad_hidden_1,
   rivers_flood, petshop_1, mocap_1, lathe_probe, ecoli_sos]
eight easier ones used in tuning:
  [optoelectronic17, danube31, netsim_sim4, netsim_sim6, netsim_sim19, finance_20_1A, lorenz96_F10,
   var10]
