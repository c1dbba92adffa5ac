// Both halves are shorter only because `low <= split <= scan`, which no test of the program says.
//= TRUE --entry sort
void sort(int *keys, int low, int high) {
  if (low >= high) return;
  int pivot = keys[high], split = low;
  for (int scan = low; scan < high; scan++) {
    if (keys[scan] >= pivot) continue;
    int larger = keys[split];
    keys[split++] = keys[scan];
    keys[scan] = larger;
  }
  keys[high] = keys[split];
  keys[split] = pivot;
  sort(keys, low, split - 1);
  sort(keys, split + 1, high);
}
