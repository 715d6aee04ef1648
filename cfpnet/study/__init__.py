"""A study is everything that one calculation needs. This package reads one and refuses a faulty one."""
