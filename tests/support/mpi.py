"""Open MPI on one machine, perhaps as root and with few cores."""
import os

# Taken now, since a process that has started MPI cannot pass its own environment to mpirun.
ENVIRONMENT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
               "OMPI_MCA_btl": "self,vader", "OMPI_MCA_plm_rsh_agent": "false",
               "OMPI_MCA_rmaps_base_oversubscribe": "1", **os.environ}
