"""The paper's linear program (CFL), solved by cutting planes."""
