#!/usr/bin/env bash
# Builds the wheel, installs it alone in a new environment, and runs the lessons outside the checkout.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH
export TRONCO_NB_OFFLINE=1 PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1

"${PYTHON:-python3}" -m venv env
export PATH="$scratch/env/bin:$PATH"
pip wheel --no-deps --wheel-dir dist "$project"
pip install --no-compile dist/*.whl
tronco-nb tutorials course --copy-only
diff <(ls course) <(ls "$project/notebooks")
env -u TRONCO_NB_DATA jupyter execute --kernel_name=python3 course/02_quickstart.ipynb
env -u TRONCO_NB_DATA python -c "import tronco_nb as tn; tn.datasets.adult(); tn.datasets.german_credit()"
echo "The wheel works on its own."

# Now compare every lesson's outputs with the stored ones, under the tests' own set-up.
pip install pytest nbval hypothesis "pandas>=3"
mkdir check
cp -R "$project/conftest.py" "$project/tests" course check
ln -s "$project/../shared" shared
cd check
python -m pytest -q -rs --nbval --nbval-current-env course
