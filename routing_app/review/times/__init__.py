"""New posted times: a policy in, and real plans on the proposed times out."""
