// Runs what a reader asked for, and shows a refusal next to the control.

export async function act(control, problem, app, action) {
  control.disabled = true;
  problem.textContent = '';
  try {
    await action();
  } catch (error) {
    if (error.status === 401) app.askForToken();
    else problem.textContent = error.message;
  } finally {
    control.disabled = false;
  }
}
