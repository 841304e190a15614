"""The tables that every output is made from: assets, visits, services, workload and inputs."""
