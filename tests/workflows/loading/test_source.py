"""Which files make up a user's model."""

from workflows.loading.source import USER_MODULE, find_source


def test_imports_are_followed_from_within_any_statement(files):
    for name in "abc":
        files.write(f"part_{name}.py", "")
    code = """
        class Holder:
            def method(self, x):
                try:
                    import part_a
                except ImportError:
                    match x:
                        case 1:
                            from part_b import y
                finally:
                    import part_c
    """
    files.write("model.py", code)
    found = find_source("model.py:f", files.folder)
    assert set(found.digests) == {USER_MODULE, "part_a", "part_b", "part_c"}
