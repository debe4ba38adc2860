#define SEAICE_CGRID
#define SEAICE_ALLOW_CLIPVELS
#define ALLOW_OBCS
#define ALLOW_DIAGNOSTICS
#define ATMOSPHERIC_LOADING
#define _GLOBAL_MAX_RL(value, thread) continue
